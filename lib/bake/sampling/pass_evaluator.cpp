#include "bake/sampling/pass_evaluator.h"

#include "render/pipeline/plan.h"
#include "scene/geometry/tangents.h"
#include "scene/materials/colours.h"

namespace ssao::bake {
namespace {

/// Returns the plane of --ground, if it is on. With a high-poly model, the plane lies under that model, along
/// whichever of its axes corresponds to the target's up axis.
std::optional<Ground> makeBakeGround(const Model& model, const HighPoly& highPoly, const Settings& settings) {
  if (!settings.surface.ground) return std::nullopt;
  const UpAxis up = resolveUpAxis(model, settings.camera.up);
  if (!highPoly.model) return makeGround(model.placement, up);
  const glm::dvec3 rotatedUp = highPoly.fromTarget * glm::dvec3(makeGround(model.placement, up).normal);
  Ground ground = makeGround(highPoly.model->placement, UpAxis::X);
  for (int axis = 1; glm::dot(rotatedUp, glm::dvec3(ground.normal)) < glm::length(rotatedUp) / 2; ++axis)
    ground = makeGround(highPoly.model->placement, static_cast<UpAxis>(axis));
  return ground;
}

/// Returns the square that a point represents, as barycentrics and their differentials, for texture
/// filtering.
UvFootprint barycentricFootprint(const Mesh& mesh, const BakePoint& point) {
  const auto [apex, second, third] = mesh.trianglePositions(point.triangle);
  const glm::dvec3 first = second - apex;
  const double base = glm::length(first);
  const double height = 2 * mesh.triangleArea(point.triangle) / base;
  const double slant = glm::dot(first, glm::dvec3(third - apex)) / (base * base);
  return {.uv = point.barycentrics,
          .duvdx = {point.width / base, 0},
          .duvdy = glm::dvec2(-slant, 1) * (point.width / height)};
}

float textureAndVertexAlpha(const Surface& surface) {
  const Material& material = surface.material;
  const TextureMap& map = material.colourMap;
  return (surface.hasTexture(map) ? sampleAlpha(map, surface.texcoords(map).uv) : 1) *
         (material.hasVertexAlpha
              ? surface.mesh.interpolate(surface.mesh.alphas, surface.triangle, surface.barycentrics.uv)
              : 1);
}

}  // namespace

int channelCountOf(const MapKind& kind) {
  if (const Pass* pass = std::get_if<Pass>(&kind)) return passInfo(*pass).channels;
  return kind == MapKind(ExtraMap::MetallicRoughness) || kind == MapKind(ExtraMap::Emission) ? 3 : 1;
}

float maxEmissionStrength(const Model& model) {
  float strength = 1;
  for (const MeshPart& part : model.mesh().parts)
    strength = std::max(strength, maxComponent(model.materials[part.material].emission));
  return strength;
}

bool isTraced(const MapKind& kind) {
  const Pass* pass = std::get_if<Pass>(&kind);
  return pass != nullptr && passInfo(*pass).occlusion != PassInfo::Occlusion::Unused;
}

PassEvaluator::PassEvaluator(const Model& model, const HighPoly& highPoly, const Settings& settings)
    : settings_(settings),
      toEnvironment_(glm::dmat3(modelToEnvironment(resolveUpAxis(model, settings.camera.up), nullptr,
                                                   settings.lighting.environmentRotation)) *
                     glm::transpose(highPoly.fromTarget / glm::length(highPoly.fromTarget[0]))),
      target_(model, highPoly.model ? std::nullopt : makeBakeGround(model, highPoly, settings),
              highPoly.targetSide.value_or(settings.bake.side)) {
  emissionStrength_ = maxEmissionStrength(highPoly.model ? *highPoly.model : model);
  settings_.surface.textureFilter = TextureFilter::Auto;
  if (!highPoly.model) return;
  highPoly_.emplace(*highPoly.model, makeBakeGround(model, highPoly, settings),
                    highPoly.side.value_or(settings.bake.side));
  std::optional<double> cage;
  if (settings.bake.cage)
    cage = settings.bake.cage->inSceneUnits(model.placement.diagonal) * model.placement.scale;
  projection_.emplace(target_, *highPoly_, highPoly.fromTarget, cage);
}

std::optional<double> PassEvaluator::cage() const {
  if (!projection_) return std::nullopt;
  return projection_->cage() / target_.model().placement.scale;
}

void PassEvaluator::prepare(const MapKind& kind, std::size_t uvSet) {
  if (isTraced(kind) && kind != MapKind(Pass::Irradiance)) return;
  if (kind == MapKind(Pass::Curvature)) {
    if (!curvature_) curvature_ = std::make_unique<CurvatureField>(source().mesh());
    return;
  }
  if (!mipmaps_) mipmaps_ = std::make_unique<Mipmaps>(source().model());
  if (kind == MapKind(Pass::Irradiance) && !irradiance_)
    irradiance_ = std::make_unique<IrradianceBaker>(source(), *mipmaps_, settings_, toEnvironment_);
  if (kind != MapKind(Pass::Normal) || std::exchange(tangentUvSet_, uvSet) == uvSet) return;
  const Mesh& mesh = target_.mesh();
  // Use the file's tangents where it has them, and MikkTSpace elsewhere. A w of 0 marks a missing tangent.
  const bool usesFileTangents = uvSet == settings_.bake.tangentUvSet;
  tangents_ = usesFileTangents ? mesh.tangents : Buffer<glm::vec4>();
  if (!tangents_.empty() &&
      std::ranges::all_of(tangents_, [](const glm::vec4& tangent) { return tangent.w != 0; }))
    return;
  tangents_ = computeMikkTangents(mesh.positions, mesh.normals, mesh.indices,
                                  target_.model().source.uvSets.at(uvSet));
  for (std::size_t corner = 0; usesFileTangents && corner < mesh.tangents.size(); ++corner) {
    if (mesh.tangents[corner].w != 0) tangents_[corner] = mesh.tangents[corner];
  }
}

// This inverts exactly what a viewer does. MikkTSpace does not normalise or orthogonalise the interpolated
// vectors, so the frame needs a full inverse.
glm::vec3 PassEvaluator::toTangentSpace(const BakePoint& point, const glm::vec3& normal) const {
  const Surface surface = surfaceAt(target_.model(), point.triangle, {point.barycentrics});
  const glm::dmat3 frame = surface.mikkTangentFrame(tangents_, surface.shadingNormal());
  const glm::vec3 local =
      normaliseOrZero(glm::inverse(frame) * glm::dvec3(target_.bakesBack(point) ? -normal : normal));
  return local != glm::vec3(0) ? local : glm::vec3(0, 0, 1);
}

glm::vec3 PassEvaluator::evaluateSurface(const BakePoint& point, const BakePoint& sourcePoint,
                                         const MapKind& kind, float radius) const {
  const float side = source().bakesBack(sourcePoint) ? -1 : 1;
  if (kind == MapKind(Pass::Curvature)) {
    // Map the curvature into (0, 1), so that a sphere with a quarter of `radius` gives 0.75.
    const float edgeRadius = std::max(radius / 32, 2 * sourcePoint.width);
    const float curvature = side * curvature_->evaluate(sourcePoint, edgeRadius) * radius / 4;
    return glm::vec3(0.5F + 0.5F * curvature / (1 + std::abs(curvature)));
  }
  if (kind == MapKind(ExtraMap::TargetAlpha))
    return glm::vec3(textureAndVertexAlpha(surfaceAt(target_.model(), point.triangle, {point.barycentrics})));
  const Surface surface =
      surfaceAt(source().model(), sourcePoint.triangle, barycentricFootprint(source().mesh(), sourcePoint));
  // The threshold is relative to the material's own opacity, so that glass counts as covered.
  if (kind == MapKind(ExtraMap::Coverage)) return glm::vec3(surface.opacity() > surface.material.opacity / 2);
  const TextureEvaluator textures(*mipmaps_, settings_.surface);
  if (kind == MapKind(Pass::Albedo)) return textures.evaluateAlbedo(surface);
  const MaterialSample sample = textures.evaluateMaterial(surface, surface.geometricNormal() * double{side},
                                                          source().normalAt(sourcePoint), {});
  if (kind == MapKind(ExtraMap::Emission)) return sample.emission / emissionStrength_;
  if (kind == MapKind(ExtraMap::MetallicRoughness))
    return surface.material.isUnlit ? glm::vec3(1, 1, 0) : glm::vec3(1, sample.roughness, sample.metallic);
  return toTangentSpace(point, toTargetAxes(sample.normal)) / 2.0F + 0.5F;
}

std::vector<BakedValue> PassEvaluator::evaluate(std::span<const BakePoint> points, const MapKind& kind,
                                                VisibilityParams params) const {
  if (!projection_ && isTraced(kind)) return trace(points, std::get<Pass>(kind), params);
  const bool projects = projection_ && kind != MapKind(ExtraMap::TargetAlpha);
  const std::vector<std::optional<BakePoint>> sourcePoints =
      projects ? projection_->project(points)
               : std::vector<std::optional<BakePoint>>(points.begin(), points.end());
  if (projects) params.radius *= projection_->scale();
  std::vector<BakedValue> traced;
  if (isTraced(kind)) {
    std::vector<BakePoint> hitPoints;
    for (const std::optional<BakePoint>& point : sourcePoints) {
      if (point) hitPoints.push_back(*point);
    }
    traced = trace(hitPoints, std::get<Pass>(kind), params);
  }
  std::vector<BakedValue> results(points.size(), {.isMissed = true});
  for (std::size_t i = 0, next = 0; i < points.size(); ++i) {
    if (!sourcePoints[i]) continue;
    results[i] = isTraced(kind)
                     ? traced[next++]
                     : BakedValue{evaluateSurface(points[i], *sourcePoints[i], kind, params.radius)};
    if (kind == MapKind(Pass::BentNormal)) results[i].value = toTargetAxes(results[i].value - 0.5F) + 0.5F;
  }
  return results;
}

}  // namespace ssao::bake
