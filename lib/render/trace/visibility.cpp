#include "render/trace/visibility.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/geometric.hpp>
#include <limits>

#include "core/base/parallel.h"
#include "render/trace/ray_sampler.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

/// Decides at random whether glass stops a ray, with a probability equal to the fraction of light that it
/// blocks. The random number is a hash of the grid cell that holds `point` (Wyman and McGuire, "Hashed Alpha
/// Testing", 2017), because the last bits of a hit position differ between processors.
bool glassStopsRay(float opacity, float transmission, const glm::vec3& point) {
  // Each face of a pane reflects 4% of the light, and more at grazing angles.
  constexpr float kMaxTransmittance = 0.9F;
  // A cell is about one sample wide if the model fills a large picture.
  constexpr float kCellsPerUnit = 2048;
  // An arbitrary fraction keeps round coordinates off the cell borders.
  constexpr float kGridShift = 0.37F;
  const glm::uvec3 cell(glm::ivec3(glm::floor(point * kCellsPerUnit + kGridShift)));
  std::uint32_t hash = 0;
  for (int axis = 0; axis < 3; ++axis) hash = ((hash ^ hash >> 15U) + cell[axis]) * 0x9E3779B1U;
  return static_cast<float>(hash >> 8U) < 0x1p24F * opacity * (1 - kMaxTransmittance * transmission);
}

}  // namespace

glm::mat3 makeContinuousFrame(const glm::vec3& normal) {
  const glm::vec3& n = normal;
  const float k = 1 / std::max(1 + n.z, 1e-4F);
  return {{1 - n.x * n.x * k, -n.x * n.y * k, -n.x}, {-n.x * n.y * k, 1 - n.y * n.y * k, -n.y}, n};
}

double Occluders::computeRayOffset(std::uint32_t triangle) const {
  // Embree's rounding error grows with the magnitude of the coordinates.
  double maxLengthSquared = 0;
  for (const glm::vec3& corner : scene_.model().trianglePositions(triangle))
    maxLengthSquared = std::max(maxLengthSquared, glm::dot(glm::dvec3(corner), glm::dvec3(corner)));
  double magnitude = std::sqrt(maxLengthSquared);
  // A ray is rounded once more when it is transformed into the mesh's space.
  const MeshInstance& instance = scene_.model().instanceOf(triangle);
  // The discs of a point cloud overlap at slight angles, and a ray must start above all of them.
  if (instance.mesh->isPointCloud())
    return 0.7 * instance.mesh->pointRadii[triangle - instance.firstTriangle] * instance.scale +
           1e-6 * magnitude;
  if (!instance.isIdentity) magnitude += glm::length(instance.translation) + instance.radius;
  return 8.0 * std::numeric_limits<float>::epsilon() * magnitude +
         (scene_.model().coplanarOrder(triangle).layer > 0 ? CoplanarOrder::kTolerance : 0);
}

Occluders::Occluders(const RayScene& scene, Cull cull)
    : scene_(scene),
      terminatorOffsets_(scene.model()),
      outlineHulls_(findOutlineHulls(scene, cull)),
      isFullyOpaque_(outlineHulls_.empty() && isOpaque(scene.model())) {}

HitFilter Occluders::makeHitFilter(const RayBatch& rays) const {
  if (isFullyOpaque_) return {};
  return [this, &rays](std::size_t lane, const RayHit& hit) { return stopsRay(rays, lane, hit); };
}

float Occluders::measureGap(const glm::vec3& geometricNormal, const glm::vec3& direction,
                            const RayHit& hit) const {
  constexpr float kMinParallelCosine = 0.9F;  // Admits the neighbouring triangle on a coarse sphere.
  const glm::vec3 normal = glm::normalize(scene_.model().areaVector(hit.triangle));
  return std::abs(glm::dot(normal, geometricNormal)) >= kMinParallelCosine
             ? hit.distance * std::abs(glm::dot(normal, direction))
             : std::numeric_limits<float>::infinity();
}

float Occluders::opacityAtHit(const glm::vec3& geometricNormal, const glm::vec3& direction, float maxDecalGap,
                              const RayHit& hit) const {
  constexpr float kDecalGapInTolerances = 10;  // One millimetre on a model that is a metre across.
  if (isOutlineHull(hit.triangle)) return 0;
  const Model& model = scene_.model();
  const Surface surface = surfaceAt(model, hit.triangle, {hit.barycentrics});
  const Material& material = surface.material;
  if (material.isOpaque()) return 1;
  if (material.isPaintedShadow) return 0;
  const float opacity = surface.opacity([&](const TextureMap& map) {
    return sampleAlpha(map,
                       surface.mesh.interpolate(surface.mesh.texcoords, surface.triangle, hit.barycentrics));
  });
  if (opacity == 0) return 0;
  // A decal does not shadow the surface under it. Plain glass is a solid, which does shadow what it stands
  // on.
  const bool mayBeDecal =
      material.alphaMode == AlphaMode::Blend || material.hasVertexAlpha || material.cutOutMap() != nullptr;
  const float gapLimit = std::min(maxDecalGap, kDecalGapInTolerances * model.placement.surfaceTolerance());
  return mayBeDecal && measureGap(geometricNormal, direction, hit) <= gapLimit ? 0 : opacity;
}

bool Occluders::stopsRay(const RayBatch& rays, std::size_t lane, const RayHit& hit) const {
  const float opacity =
      opacityAtHit(rays.geometricNormals.at(lane), rays.directions.at(lane), rays.maxDecalGap, hit);
  if (opacity == 0) return false;
  const Surface surface = surfaceAt(scene_.model(), hit.triangle, {hit.barycentrics});
  return !surface.material.isGlass || glassStopsRay(opacity, surface.transmission(),
                                                    Mesh::interpolate(surface.corners(), hit.barycentrics));
}

std::uint32_t Occluders::liftAboveDuplicateFaces(std::span<SurfacePoint> points, float radius) const {
  constexpr int kMaxDuplicates = 4;
  RayBatch probes;
  for (std::size_t i = 0; i < points.size(); ++i) {
    probes.origins.set(i, points[i].origin);
    probes.directions.set(i, points[i].geometricNormal);
    if (isOnModel(points[i].triangle))
      probes.lengths[i] =
          std::min(scene_.model().placement.surfaceTolerance(), kDuplicateGapFraction * radius);
  }
  probes.geometricNormals = probes.directions;
  std::uint32_t lifted = 0;
  for (int duplicate = 0; duplicate < kMaxDuplicates && probes.lengths != RayBatch::Lanes<float>{};
       ++duplicate) {
    const RayHits hits = scene_.firstHits(probes, {});
    for (std::size_t i = 0; i < points.size(); ++i) {
      const RayHit hit = hits.at(i);
      const float remaining = std::exchange(probes.lengths[i], 0);
      if (!isOnModel(hit.triangle) ||
          std::isinf(measureGap(probes.geometricNormals.at(i), probes.directions.at(i), hit)))
        continue;
      const float rise = hit.distance + static_cast<float>(computeRayOffset(hit.triangle));
      probes.origins.set(i, points[i].origin += points[i].geometricNormal * rise);
      probes.lengths[i] = std::max(remaining - rise, 0.0F);
      lifted |= 1U << i;
    }
  }
  return lifted;
}

void Occluders::keepOutsideClouds(std::span<SurfacePoint> points,
                                  std::span<const glm::vec3> viewDirections) const {
  // Both lengths are multiples of the ray offset.
  constexpr float kProbeLength = 24;
  constexpr float kStepToViewer = 3;
  RayBatch probes;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const SurfacePoint& point = points[i];
    probes.origins.set(i, point.origin);
    probes.directions.set(i, -viewDirections[i]);
    if (isOnModel(point.triangle) && scene_.model().instanceOf(point.triangle).mesh->isPointCloud())
      probes.lengths[i] = kProbeLength * static_cast<float>(computeRayOffset(point.triangle));
  }
  // The viewer sees the disc, so an origin that the viewer cannot see is on the other side of some surface.
  std::uint32_t hidden = scene_.findOccluded(probes, {});
  // An origin that is still outside may lie under the overhang, with the surface just ahead of it.
  RayBatch ahead = probes;
  for (std::size_t i = 0; i < points.size(); ++i) {
    ahead.directions.set(i, points[i].geometricNormal);
    ahead.lengths[i] *= kStepToViewer / kProbeLength;
  }
  hidden |= scene_.findOccluded(ahead, {});
  for (std::size_t i = 0; i < points.size(); ++i) {
    if ((hidden >> i & 1U) == 0 || probes.lengths[i] == 0) continue;
    SurfacePoint& point = points[i];
    point.origin -=
        (point.geometricNormal + kStepToViewer * viewDirections[i]) * (probes.lengths[i] / kProbeLength);
    point.geometricNormal = -viewDirections[i];
    point.frame = makeContinuousFrame(point.geometricNormal);
  }
}

void Occluders::applyTerminatorOffsets(std::span<SurfacePoint> points, float radius) const {
  // The lift is limited to this fraction of the radius, so that a lifted point still hits what touches it.
  constexpr float kMaxLift = 0.25F;
  RayBatch lifts;
  bool any = false;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const SurfacePoint& point = points[i];
    lifts.origins.set(i, point.origin);
    lifts.directions.set(i, point.frame[2]);
    if (!isOnModel(point.triangle)) continue;
    const float height = terminatorOffsets_.heightAt(
        point.triangle, {1 - point.barycentrics.x - point.barycentrics.y, point.barycentrics},
        point.geometricNormal);
    // Twice the lift must be free, so that a point is not lifted into another surface, or right under one.
    lifts.lengths[i] = 2 * std::min(height, kMaxLift * radius);
    any = any || height > 0;
  }
  if (!any) return;
  const std::uint32_t occluded = findOccluded(lifts);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if ((occluded >> i & 1U) == 0) points[i].origin += lifts.directions.at(i) * (lifts.lengths[i] / 2);
  }
}

RayBatch makeRayBatch(std::span<const SurfacePoint> points, float length, RaySampler& sampler) {
  throwIfCancelled();
  RayBatch rays;
  for (std::size_t i = 0; i < points.size(); ++i) {
    sampler.setLane(i, points[i].gridPosition, points[i].frame, points[i].geometricNormal);
    rays.origins.set(i, points[i].origin);
    rays.geometricNormals.set(i, points[i].geometricNormal);
    rays.lengths[i] = length;
  }
  rays.maxDecalGap = kDecalGapFraction * length;
  return rays;
}

void traceBentNormals(const Occluders& occluders, std::span<const SurfacePoint> points,
                      const VisibilityParams& params, std::span<glm::vec3> bentNormals) {
  RaySampler sampler(params.samples, params.seed);
  RayBatch rays = makeRayBatch(points, params.radius, sampler);
  // The mean of cosine-weighted directions is 2/3 of the normal. Starting from that sum and subtracting the
  // occluded rays leaves an unoccluded surface free of noise.
  const float unoccludedLength = static_cast<float>(params.samples) * 2 / 3;
  for (std::size_t i = 0; i < points.size(); ++i) bentNormals[i] = points[i].frame[2] * unoccludedLength;
  for (int sample = 0; sample < params.samples; ++sample) {
    sampler.drawDirections(sample, rays.directions);
    for (std::uint32_t bits = occluders.findOccluded(rays); bits != 0; bits &= bits - 1)
      bentNormals[std::countr_zero(bits)] -= rays.directions.at(std::countr_zero(bits));
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    // Where less than 2% is unoccluded, the remaining sum is mostly noise, so the normal makes up the
    // difference.
    const glm::vec3& normal = points[i].frame[2];
    const float shortfall = std::max(0.02F * unoccludedLength - glm::dot(bentNormals[i], normal), 0.0F);
    bentNormals[i] = glm::normalize(bentNormals[i] + normal * shortfall);
  }
}

void traceVisibility(const Occluders& occluders, std::span<const SurfacePoint> points,
                     const VisibilityParams& params, std::span<float> visibility) {
  RaySampler sampler(params.samples, params.seed);
  for (std::size_t first = 0; first < points.size(); first += RayBatch::kSize) {
    const std::size_t count = std::min(RayBatch::kSize, points.size() - first);
    RayBatch rays = makeRayBatch(points.subspan(first, count), params.radius, sampler);
    RayBatch::Lanes<int> hits{};
    for (int sample = 0; sample < params.samples; ++sample) {
      sampler.drawDirections(sample, rays.directions);
      for (std::uint32_t bits = occluders.findOccluded(rays); bits != 0; bits &= bits - 1)
        ++hits[std::countr_zero(bits)];
    }
    for (std::size_t i = 0; i < count; ++i)
      visibility[first + i] = 1 - static_cast<float>(hits[i]) / static_cast<float>(params.samples);
  }
}

}  // namespace ssao
