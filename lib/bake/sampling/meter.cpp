#include "bake/sampling/meter.h"

#include "render/pipeline/plan.h"
#include "scene/geometry/tangents.h"
#include "scene/materials/colours.h"

namespace ssao::bake {
namespace {

std::optional<Ground> groundFor(const Model& model, const Detail& detail, const Settings& settings) {
  if (!settings.surface.ground) return std::nullopt;
  const UpAxis up = upAxisOf(model, settings.camera.up);
  if (!detail.model) return groundUnder(model.placement, up);
  const glm::dvec3 turned = detail.axes * glm::dvec3(groundUnder(model.placement, up).normal);
  Ground ground = groundUnder(detail.model->placement, UpAxis::X);
  for (int axis = 1; glm::dot(turned, glm::dvec3(ground.normal)) < glm::length(turned) / 2; ++axis)
    ground = groundUnder(detail.model->placement, static_cast<UpAxis>(axis));
  return ground;
}

/// The patch that a site stands for, in the weights of its triangle's corners.
Footprint footprintOf(const Mesh& mesh, const Site& site) {
  const auto [apex, second, third] = mesh.cornersOf(site.triangle);
  const glm::dvec3 first = second - apex;
  const double base = glm::length(first);
  const double height = 2 * mesh.areaOf(site.triangle) / base;
  const double slant = glm::dot(first, glm::dvec3(third - apex)) / (base * base);
  return {site.weights, {site.width / base, 0}, glm::dvec2(-slant, 1) * (site.width / height)};
}

float alphaOfMaps(const Surface& surface) {
  const Material& material = surface.material;
  const TextureMap& map = material.colourMap;
  return (surface.has(map) ? alphaAt(map, surface.texcoords(map).at) : 1) *
         (material.hasVertexAlpha
              ? surface.mesh.mix(surface.mesh.alphas, surface.triangle, surface.weights.at)
              : 1);
}

}  // namespace

int channelsOf(const Quantity& quantity) {
  if (const Pass* pass = std::get_if<Pass>(&quantity)) return infoOf(*pass).channels;
  return quantity == Quantity(Extra::Finish) || quantity == Quantity(Extra::Emission) ? 3 : 1;
}

float emissionStrengthOf(const Model& model) {
  float strength = 1;
  for (const Part& part : model.mesh.parts)
    strength = std::max(strength, largest(model.materials[part.material].emission));
  return strength;
}

bool isTraced(const Quantity& quantity) {
  const Pass* pass = std::get_if<Pass>(&quantity);
  return pass != nullptr && infoOf(*pass).occlusion != PassInfo::Occlusion::Unused;
}

Meter::Meter(const Model& model, const Detail& detail, const Settings& settings)
    : settings_(settings),
      toSky_(glm::dmat3(skyAxes(upAxisOf(model, settings.camera.up), nullptr,
                                settings.lighting.environmentRotation)) *
             glm::transpose(detail.axes / glm::length(detail.axes[0]))),
      own_(model, detail.model ? std::nullopt : groundFor(model, detail, settings),
           detail.ownSide.value_or(settings.bake.side)) {
  emissionStrength_ = emissionStrengthOf(detail.model ? *detail.model : model);
  settings_.surface.textureFilter = TextureFilter::Auto;
  if (!detail.model) return;
  detail_.emplace(*detail.model, groundFor(model, detail, settings),
                  detail.side.value_or(settings.bake.side));
  std::optional<double> cage;
  if (settings.bake.cage)
    cage = settings.bake.cage->inSceneUnits(model.placement.diagonal) * model.placement.scale;
  projection_.emplace(own_, *detail_, detail.axes, cage);
}

std::optional<double> Meter::cage() const {
  if (!projection_) return std::nullopt;
  return projection_->cage() / own_.model().placement.scale;
}

void Meter::prepare(const Quantity& quantity, std::size_t uvSet) {
  if (isTraced(quantity) && quantity != Quantity(Pass::Irradiance)) return;
  if (quantity == Quantity(Pass::Curvature)) {
    if (!curvature_) curvature_ = std::make_unique<Curvature>(source().mesh());
    return;
  }
  if (!mipmaps_) mipmaps_ = std::make_unique<Mipmaps>(source().model());
  if (quantity == Quantity(Pass::Irradiance) && !lightmap_)
    lightmap_ = std::make_unique<Lightmap>(source(), *mipmaps_, settings_, toSky_);
  if (quantity != Quantity(Pass::Normal) || std::exchange(uvSetOfTangents_, uvSet) == uvSet) return;
  const Mesh& mesh = own_.mesh();
  tangents_ = mesh.tangents;
  if (!tangents_.empty() && std::ranges::all_of(tangents_, [](const glm::vec4& one) { return one.w != 0; }))
    return;
  tangents_ = mikkTangents(mesh.positions, mesh.normals, mesh.indices, own_.model().origins.uvSets.at(uvSet));
  for (std::size_t corner = 0; corner < mesh.tangents.size(); ++corner) {
    if (mesh.tangents[corner].w != 0) tangents_[corner] = mesh.tangents[corner];
  }
}

/// The inverse of what a viewer does: in MikkTSpace it leaves the interpolated vectors as they are.
glm::vec3 Meter::inTangentSpace(const Site& site, const glm::vec3& normal) const {
  const Surface surface = surfaceAt(own_.model(), site.triangle, {site.weights});
  const glm::dmat3 frame = surface.mikkFrame(tangents_, surface.shadingNormal());
  const glm::vec3 local =
      unitOrZero(glm::inverse(frame) * glm::dvec3(own_.isOnBack(site) ? -normal : normal));
  return local != glm::vec3(0) ? local : glm::vec3(0, 0, 1);
}

glm::vec3 Meter::read(const Site& site, const Site& found, const Quantity& quantity, float radius) const {
  const float side = source().isOnBack(found) ? -1 : 1;
  if (quantity == Quantity(Pass::Curvature)) {
    // A bend with a quarter of the radius is halfway from flat to the end of the scale.
    const float bend = side * curvature_->at(found, std::max(radius / 32, 2 * found.width)) * radius / 4;
    return glm::vec3(0.5F + 0.5F * bend / (1 + std::abs(bend)));
  }
  if (quantity == Quantity(Extra::OwnAlpha))
    return glm::vec3(alphaOfMaps(surfaceAt(own_.model(), site.triangle, {site.weights})));
  const Surface surface = surfaceAt(source().model(), found.triangle, footprintOf(source().mesh(), found));
  // Glass counts as being there.
  if (quantity == Quantity(Extra::Coverage))
    return glm::vec3(surface.opacity() > surface.material.opacity / 2);
  const Paint paint(*mipmaps_, settings_.surface);
  if (quantity == Quantity(Pass::Albedo)) return paint.albedoOf(surface);
  const MaterialSample sample =
      paint.sample(surface, surface.geometricNormal() * double{side}, source().normalAt(found), {});
  if (quantity == Quantity(Extra::Emission)) return sample.emission / emissionStrength_;
  if (quantity == Quantity(Extra::Finish))
    return surface.material.isUnlit ? glm::vec3(1, 1, 0) : glm::vec3(1, sample.roughness, sample.metallic);
  return inTangentSpace(site, turnedBack(sample.normal)) / 2.0F + 0.5F;
}

std::vector<Measure> Meter::measure(std::span<const Site> sites, const Quantity& quantity,
                                    VisibilityParams params) const {
  if (!projection_ && isTraced(quantity)) return trace(sites, std::get<Pass>(quantity), params);
  const bool projects = projection_ && quantity != Quantity(Extra::OwnAlpha);
  const std::vector<std::optional<Site>> found =
      projects ? projection_->project(sites) : std::vector<std::optional<Site>>(sites.begin(), sites.end());
  if (projects) params.radius *= projection_->scale();
  std::vector<Measure> traced;
  if (isTraced(quantity)) {
    std::vector<Site> reached;
    for (const std::optional<Site>& site : found) {
      if (site) reached.push_back(*site);
    }
    traced = trace(reached, std::get<Pass>(quantity), params);
  }
  std::vector<Measure> measures(sites.size(), {.isMissed = true});
  for (std::size_t i = 0, next = 0; i < sites.size(); ++i) {
    if (!found[i]) continue;
    measures[i] =
        isTraced(quantity) ? traced[next++] : Measure{read(sites[i], *found[i], quantity, params.radius)};
    if (quantity == Quantity(Pass::BentNormal))
      measures[i].value = turnedBack(measures[i].value - 0.5F) + 0.5F;
  }
  return measures;
}

}  // namespace ssao::bake
