#include "render/path/world.h"

#include <glm/exponential.hpp>

namespace ssao::path {
namespace {

// Values for the `maxDecalGap` of World::coverage(). Light passes through the decals on the surface that it
// leaves, but the camera must see them.
constexpr float kUnlimitedDecalGap = std::numeric_limits<float>::max();
constexpr float kNoDecalGap = -1;

/// Returns the footprint of a ray cone of `width` on a triangle, in barycentric coordinates. The cone's angle
/// of incidence is ignored, which keeps textures sharp.
UvFootprint computeConeFootprint(const std::array<glm::vec3, 3>& corners, glm::vec2 barycentrics,
                                 float twiceArea, float width) {
  const glm::vec3 first = corners[1] - corners[0];
  const float base = glm::length(first);
  const float slant = glm::dot(first, corners[2] - corners[0]) / (base * base);
  return {.uv = barycentrics,
          .duvdx = {width / base, 0},
          .duvdy = glm::vec2(-slant, 1) * (width * base / twiceArea)};
}

/// Returns the fraction of light that passes straight through a clear thin wall, or zero for any other
/// surface.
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
                     std::ranges::none_of(model_.materials, [&](const Material& material) {
                       return modelData.materials.transmits(material);
                     })) {}

Vertex World::makeVertex(const RayCone& cone, const RayHit& hit, const UvFootprint* footprint) const {
  constexpr float kRounding = 16 * std::numeric_limits<float>::epsilon();
  const auto corners = model_.trianglePositions(hit.triangle);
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
  // Rays start beyond the rounding error, and above any duplicate of this face, which must not shadow it. In
  // a close-up, the second term is limited by the width of a sample.
  const float maxCoordinate =
      maxComponent(glm::max(glm::abs(corners[0]), glm::max(glm::abs(corners[1]), glm::abs(corners[2]))));
  vertex.rayOffset =
      kRounding * maxCoordinate + std::min(model_.placement.surfaceTolerance(), vertex.width / 2);
  if (model_.isGround(hit.triangle)) {
    vertex.params.frame = makeOrthonormalBasis(vertex.geometricNormal);
    vertex.params.colour = glm::vec3(lighting_.groundAlbedo);
    vertex.params.specular = 0;
    return vertex;
  }
  const MaterialEvaluator& materials = modelData_.materials;
  Surface surface =
      surfaceAt(model_, hit.triangle, footprint != nullptr ? *footprint : UvFootprint{hit.barycentrics});
  vertex.material = &surface.material;
  // The discs of a point cloud overlap, so rays start above the neighbouring ones. The step is mostly back
  // along the arriving ray, which is known to be clear.
  if (surface.mesh.isPointCloud()) {
    const auto lift = static_cast<float>(occluders_.computeRayOffset(hit.triangle));
    vertex.position += vertex.toEye * std::min(2 * lift, hit.distance / 2);
    vertex.rayOffset = lift / 4;
  }
  if (footprint == nullptr && materials.hasTextures(surface.material) && twiceArea > 0)
    surface.barycentrics =
        computeConeFootprint(corners, hit.barycentrics, static_cast<float>(twiceArea), vertex.width);
  vertex.params = materials.evaluate(surface, vertex.toEye, vertex.geometricNormal, hit.isFront);
  if (cone.channel >= 0)
    vertex.params.ior = std::max(
        vertex.params.ior + static_cast<float>(cone.channel - 1) * materials.dispersion(surface.material),
        1.0F);
  // Light sampling reads the emission map at full resolution, so a path that hits the light must do the same.
  if (footprint == nullptr) surface.barycentrics = {hit.barycentrics};
  vertex.emission =
      vertex.isUnlit() ? vertex.params.colour : materials.emissionAt(surface) * lighting_.exposure;
  return vertex;
}

RayCone World::spawnRay(const RayCone& arriving, const Vertex& vertex, const glm::vec3& direction,
                        bool isTransmitted) const {
  const glm::vec3 side = isTransmitted ? -vertex.geometricNormal : vertex.geometricNormal;
  const glm::vec3 safeDirection = direction - side * (2 * std::min(glm::dot(direction, side), 0.0F));
  RayCone cone = {.ray = {vertex.position + side * vertex.rayOffset, safeDirection},
                  .width = vertex.width,
                  .spread = arriving.spread,
                  .geometricNormal = side,
                  .channel = arriving.channel,
                  .absorption = arriving.absorption};
  // A ray that enters a solid or stays inside it takes on its absorption, and a ray that leaves it has none.
  if (vertex.params.isSolid && (isTransmitted || vertex.params.isInside))
    cone.absorption =
        isTransmitted == vertex.isFront ? modelData_.materials.absorption(*vertex.material) : glm::vec3(0);
  return cone;
}

float World::coverage(const RayCone& cone, const RayHit& hit, float maxDecalGap) const {
  if (const auto& ground = lighting_.ground; ground && model_.isGround(hit.triangle))
    return groundCoverage(glm::distance(cone.ray.origin + cone.ray.direction * hit.distance, ground->centre) /
                          ground->halfSize);
  if (isFullyOpaque_) return 1;
  if (hit.triangle < lighting_.isCutAway.size() && lighting_.isCutAway[hit.triangle]) return 0;
  return modelData_.materials.coverage(
      surfaceAt(model_, hit.triangle, {}),
      occluders_.opacityAtHit(cone.geometricNormal, cone.ray.direction, maxDecalGap, hit));
}

RayHit World::intersectStochastic(const RayCone& cone, const SobolSampler& sampler) const {
  // The lambda captures one reference, so that it fits into a std::function without an allocation.
  const std::tuple context(this, &cone, &sampler);
  const auto stops = [&context](std::size_t /*lane*/, const RayHit& hit) {
    const float alpha = get<0>(context)->coverage(*get<1>(context), hit, kUnlimitedDecalGap);
    return alpha == 1 || get<2>(context)->hashed1D(hit.triangle) < alpha;
  };
  if (!isFullyOpaque_) return scene().firstHit(cone.ray, stops);
  // In an opaque scene, the filter is needed only if the ray passes through the fading ground.
  const RayHit hit = scene().firstHit(cone.ray, {});
  return model_.isGround(hit.triangle) && !stops(0, hit) ? scene().firstHit(cone.ray, stops) : hit;
}

RayHit World::findTopCoplanarHit(const RayCone& cone, RayHit hit,
                                 std::span<const std::uint32_t> ignored) const {
  const auto rank = [&](const RayHit& candidate) {
    const CoplanarOrder order = model_.coplanarOrder(candidate.triangle);
    return std::tuple(candidate.isFront || !order.isBackToBack, order.layer, candidate.triangle);
  };
  const std::uint8_t group = model_.coplanarOrder(hit.triangle).group;
  const Ray near = {cone.ray.origin, cone.ray.direction, hit.distance + model_.placement.surfaceTolerance()};
  std::ignore = scene().isOccluded(near, [&](std::size_t /*lane*/, const RayHit& other) {
    if (model_.coplanarOrder(other.triangle).group == group && rank(other) > rank(hit) &&
        std::ranges::count(ignored, other.triangle) == 0 && coverage(cone, other, kNoDecalGap) > 0)
      hit = other;
    return false;
  });
  return hit;
}

std::pair<RayHit, float> World::intersectVisible(const RayCone& cone,
                                                 std::span<const std::uint32_t> ignored) const {
  const auto stops = [&](std::size_t /*lane*/, const RayHit& hit) {
    return std::ranges::count(ignored, hit.triangle) == 0 && coverage(cone, hit, kNoDecalGap) > 0;
  };
  RayHit hit = scene().firstHit(cone.ray, std::cref(stops));
  if (hit.triangle == kNoTriangle) return {hit, 0};
  if (model_.coplanarOrder(hit.triangle).group != 0) hit = findTopCoplanarHit(cone, hit, ignored);
  return {hit, coverage(cone, hit, kNoDecalGap)};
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
  // Hits arrive in any order, so each exit from a solid adds its distance and each entry subtracts its own.
  glm::vec3 opticalDepth(0);
  const auto stops = [&](std::size_t /*lane*/, const RayHit& hit) {
    const float alpha = coverage(cone, hit, kUnlimitedDecalGap);
    glm::vec3 through(0);
    if (alpha > 0 && materials.transmits(model_.triangleMaterial(hit.triangle))) {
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
  if (lighting_.environment == nullptr)
    return {.direction = direction, .radiance = glm::vec3(lighting_.ambient)};
  const LightSample light = lighting_.environment->evaluate(lighting_.toEnvironment * direction);
  return {.direction = direction, .radiance = light.radiance * lighting_.exposure, .pdf = light.pdf};
}

}  // namespace ssao::path
