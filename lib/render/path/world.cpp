#include "render/path/world.h"

#include <glm/exponential.hpp>

namespace ssao::path {
namespace {

constexpr float kUnlimitedDecalGap = std::numeric_limits<float>::max();

/// A round beam's patch, in the weights of the triangle's corners. Its slant is left out, which keeps detail.
UvFootprint computeConeFootprint(const std::array<glm::vec3, 3>& corners, glm::vec2 barycentrics,
                                 float twiceArea, float width) {
  const glm::vec3 first = corners[1] - corners[0];
  const float base = glm::length(first);
  const float slant = glm::dot(first, corners[2] - corners[0]) / (base * base);
  return {barycentrics, {width / base, 0}, glm::vec2(-slant, 1) * (width * base / twiceArea)};
}

/// What a clear thin wall lets through without a turn.
glm::vec3 thinWallTransmittance(const Vertex& vertex) {
  glm::vec3 through(0);
  if (vertex.params.isSolid || vertex.params.roughness > kMaxDeltaRoughness || vertex.isUnlit())
    return through;
  const Bsdf bsdf(vertex.params, vertex.toEye);
  for (const Bsdf::DeltaLobe& lobe : bsdf.deltaLobes()) {
    if (lobe.kind == Bsdf::DeltaLobe::kStraight) through += lobe.weight;
  }
  return through;
}

}  // namespace

World::World(const Occluders& occluders, const ModelData& modelData, Lighting lighting)
    : occluders_(occluders),
      model_(occluders.scene().model()),
      modelData_(modelData),
      lighting_(std::move(lighting)),
      isFullyOpaque_(occluders.isFullyOpaque() && lighting_.isCutAway.empty() &&
                     std::ranges::none_of(model_.materials, [&](const Material& one) {
                       return modelData.materials.transmits(one);
                     })) {}

Vertex World::makeVertex(const RayCone& cone, const RayHit& hit, const UvFootprint* footprint) const {
  constexpr float kRounding = 16 * std::numeric_limits<float>::epsilon();
  const auto corners = scene().corners(hit.triangle);
  const glm::vec3 first = corners[1] - corners[0];
  const glm::vec3 second = corners[2] - corners[0];
  const glm::dvec3 areaVector = glm::cross(glm::dvec3(first), glm::dvec3(second));
  const double twiceArea = glm::length(areaVector);
  Vertex vertex;
  vertex.position = corners[0] + first * hit.barycentrics.x + second * hit.barycentrics.y;
  vertex.toEye = -cone.ray.direction;
  vertex.geometricNormal =
      twiceArea > 0 ? glm::vec3(areaVector / (hit.isFront ? twiceArea : -twiceArea)) : vertex.toEye;
  vertex.isFront = hit.isFront;
  vertex.width = cone.width + cone.spread * hit.distance;
  // A face that is there twice must not shade itself, so rays start above all that counts as one surface.
  // Seen from close by, they start no further off than a sample is wide.
  vertex.rayOffset =
      kRounding *
          maxComponent(glm::max(glm::abs(corners[0]), glm::max(glm::abs(corners[1]), glm::abs(corners[2])))) +
      std::min(model_.placement.surfaceTolerance(), vertex.width / 2);
  if (scene().isGround(hit.triangle)) {
    vertex.params.frame = makeOrthonormalBasis(vertex.geometricNormal);
    vertex.params.colour = glm::vec3(lighting_.groundAlbedo);
    vertex.params.specular = 0;
    return vertex;
  }
  const MaterialEvaluator& materials = modelData_.materials;
  Surface surface =
      surfaceAt(model_, hit.triangle, footprint != nullptr ? *footprint : UvFootprint{hit.barycentrics});
  vertex.material = &surface.material;
  if (footprint == nullptr && materials.hasTextures(surface.material) && twiceArea > 0)
    surface.barycentrics =
        computeConeFootprint(corners, hit.barycentrics, static_cast<float>(twiceArea), vertex.width);
  vertex.params = materials.evaluate(surface, vertex.toEye, vertex.geometricNormal, hit.isFront);
  if (cone.channel >= 0)
    vertex.params.ior = std::max(
        vertex.params.ior + static_cast<float>(cone.channel - 1) * materials.dispersion(surface.material),
        1.0F);
  // Samples of a light read its map at full size, and paths that hit it must find the same.
  if (footprint == nullptr) surface.barycentrics = {hit.barycentrics};
  vertex.emission =
      vertex.isUnlit() ? vertex.params.colour : materials.emissionAt(surface) * lighting_.exposure;
  return vertex;
}

RayCone World::spawnRay(const RayCone& arriving, const Vertex& vertex, const glm::vec3& direction,
                        bool isTransmitted) const {
  const glm::vec3 side = isTransmitted ? -vertex.geometricNormal : vertex.geometricNormal;
  const glm::vec3 safeDirection = direction - side * (2 * std::min(glm::dot(direction, side), 0.0F));
  RayCone cone = {{vertex.position + side * vertex.rayOffset, safeDirection},
                  vertex.width,
                  arriving.spread,
                  side,
                  arriving.channel,
                  arriving.absorption};
  if (vertex.params.isSolid && (isTransmitted || vertex.params.isInside))
    cone.absorption =
        isTransmitted == vertex.isFront ? modelData_.materials.absorption(*vertex.material) : glm::vec3(0);
  return cone;
}

float World::coverage(const RayCone& cone, const RayHit& hit, float maxDecalGap) const {
  if (const auto& ground = lighting_.ground; ground && scene().isGround(hit.triangle))
    return groundCoverage(glm::distance(cone.ray.origin + cone.ray.direction * hit.distance, ground->centre) /
                          ground->halfSize);
  if (isFullyOpaque_) return 1;
  if (hit.triangle < lighting_.isCutAway.size() && lighting_.isCutAway[hit.triangle]) return 0;
  return modelData_.materials.coverage(
      surfaceAt(model_, hit.triangle, {}),
      occluders_.opacityAtHit(cone.geometricNormal, cone.ray.direction, maxDecalGap, hit));
}

RayHit World::intersectStochastic(const RayCone& cone, const SobolSampler& sampler) const {
  const std::tuple context(this, &cone,
                           &sampler);  // One pointer fits into a function without an allocation.
  const auto stops = [&context](std::size_t /*lane*/, const RayHit& hit) {
    const float alpha = get<0>(context)->coverage(*get<1>(context), hit, kUnlimitedDecalGap);
    return alpha == 1 || get<2>(context)->hashed1D(hit.triangle) < alpha;
  };
  if (!isFullyOpaque_) return scene().firstHit(cone.ray, stops);
  const RayHit hit = scene().firstHit(cone.ray, {});
  return hit.triangle != kNoTriangle && scene().isGround(hit.triangle) && !stops(0, hit)
             ? scene().firstHit(cone.ray, stops)
             : hit;
}

/// Of faces that lie in one plane, the one that the rasteriser would draw.
RayHit World::findTopCoplanarHit(const RayCone& cone, RayHit hit,
                                 std::span<const std::uint32_t> ignored) const {
  const Mesh& mesh = model_.mesh;
  const auto rank = [&](const RayHit& one) {
    const CoplanarOrder order = mesh.coplanarOrder(one.triangle);
    return std::tuple(one.isFront || !order.isBackToBack, order.layer, one.triangle);
  };
  const std::uint8_t stack = mesh.coplanarOrder(hit.triangle).group;
  const Ray near = {cone.ray.origin, cone.ray.direction, hit.distance + model_.placement.surfaceTolerance()};
  std::ignore = scene().isOccluded(near, [&](std::size_t /*lane*/, const RayHit& other) {
    if (mesh.coplanarOrder(other.triangle).group == stack && rank(other) > rank(hit) &&
        std::ranges::count(ignored, other.triangle) == 0 && coverage(cone, other, -1) > 0)
      hit = other;
    return false;
  });
  return hit;
}

std::pair<RayHit, float> World::intersectVisible(const RayCone& cone,
                                                 std::span<const std::uint32_t> ignored) const {
  const auto stops = [&](std::size_t /*lane*/, const RayHit& hit) {
    return std::ranges::count(ignored, hit.triangle) == 0 && coverage(cone, hit, -1) > 0;
  };
  RayHit hit = scene().firstHit(cone.ray, std::cref(stops));
  if (hit.triangle == kNoTriangle) return {hit, 0};
  if (model_.mesh.coplanarOrder(hit.triangle).group != 0) hit = findTopCoplanarHit(cone, hit, ignored);
  return {hit, coverage(cone, hit, -1)};
}

glm::vec3 World::transmittance(const RayCone& cone, bool throughSolids) const {
  const auto& ground = lighting_.ground;
  const auto heightOf = [&](const glm::vec3& point) {
    return glm::dot(point - ground->centre, ground->normal);
  };
  const bool mayMeetGround =
      ground && heightOf(cone.ray.origin) * glm::dot(cone.ray.direction, ground->normal) < 0;
  if (isFullyOpaque_ && !mayMeetGround) return glm::vec3(scene().isOccluded(cone.ray, {}) ? 0 : 1);

  const MaterialEvaluator& materials = modelData_.materials;
  glm::vec3 total(1);
  glm::vec3 opticalDepth(
      0);  // Optical. Each way out of a solid adds its distance, and each way in takes it off.
  const auto stops = [&](std::size_t /*lane*/, const RayHit& hit) {
    const float alpha = coverage(cone, hit, kUnlimitedDecalGap);
    glm::vec3 through(0);
    if (alpha > 0 && !scene().isGround(hit.triangle) &&
        materials.transmits(model_.triangleMaterial(hit.triangle))) {
      Vertex vertex = makeVertex(cone, hit);
      if (vertex.params.isSolid && throughSolids) {
        opticalDepth += materials.absorption(*vertex.material) * (hit.isFront ? -hit.distance : hit.distance);
        vertex.params.isSolid = vertex.params.isInside = false;
        vertex.params.roughness = 0;
      }
      through = thinWallTransmittance(vertex);
    }
    total *= 1 - alpha + through * alpha;
    return total == glm::vec3(0);
  };
  if (scene().isOccluded(cone.ray, std::cref(stops))) return {};
  return opticalDepth == glm::vec3(0) ? total : total * glm::exp(-glm::max(opticalDepth, 0.0F));
}

LightSample World::evaluateEnvironment(const glm::vec3& direction) const {
  if (lighting_.environment == nullptr) return {direction, glm::vec3(lighting_.ambient)};
  const LightSample light = lighting_.environment->evaluate(lighting_.toEnvironment * direction);
  return {direction, light.radiance * lighting_.exposure, light.pdf};
}

glm::vec3 volumeTransmittance(const World& world, const RayCone& cone, const Vertex& vertex, float distance) {
  const glm::vec3& absorption =
      vertex.params.isInside ? world.modelData().materials.absorption(*vertex.material) : cone.absorption;
  return absorption == glm::vec3(0) ? glm::vec3(1) : glm::exp(-absorption * distance);
}

}  // namespace ssao::path
