#include "bake/sampling/ray_baker.h"

#include <numbers>

#include "bake/sampling/winding.h"

namespace ssao::bake {

RayBaker::RayBaker(const Model& model, const std::optional<Ground>& ground, Side side)
    : model_(model),
      ground_(ground),
      withGround_(addGround(model, ground)),
      scene_(*withGround_),
      occluders_(scene_, Cull::Back),
      side_(side),
      isReversed_(findReversedTriangles(occluders_, side)) {}

std::vector<BakedValue> RayBaker::trace(std::span<const BakePoint> points, Pass pass,
                                        const VisibilityParams& params) const {
  // Darker points are tested for burial. The limit is below the 0.5 at the foot of a wall, which needs no
  // test.
  constexpr float kMaxBuriedVisibility = 0.45F;
  std::vector<BakedValue> results(points.size());
  std::vector<std::size_t> candidates;
  RayBatch::Lanes<SurfacePoint> batch;
  RayBatch::Lanes<float> unoccluded{};
  RayBatch::Lanes<glm::vec3> bentNormals{};
  for (std::size_t first = 0; first < points.size(); first += batch.size()) {
    const std::span rayOrigins(batch.data(), std::min(batch.size(), points.size() - first));
    for (std::size_t i = 0; i < rayOrigins.size(); ++i) {
      const BakePoint& point = points[first + i];
      // Thickness rays go into the solid, so they start on the other side.
      const bool onBack = bakesBack(point) != (pass == Pass::Thickness);
      rayOrigins[i] = makeRayOrigin(occluders_, point, onBack);
    }
    if (pass == Pass::Thickness) {
      traceThickness(rayOrigins, params, std::span(results).subspan(first));
      continue;
    }
    // A point that is lifted above a coincident face may now be inside a solid, so it is tested for burial
    // too.
    const std::uint32_t lifted = occluders_.liftAboveDuplicateFaces(rayOrigins, params.radius);
    occluders_.applyTerminatorOffsets(rayOrigins, params.radius);
    traceVisibility(occluders_, rayOrigins, params, unoccluded);
    if (pass == Pass::BentNormal) traceBentNormals(occluders_, rayOrigins, params, bentNormals);
    for (std::size_t i = 0; i < rayOrigins.size(); ++i) {
      results[first + i].value =
          pass == Pass::BentNormal ? bentNormals[i] / 2.0F + 0.5F : glm::vec3(unoccluded[i]);
      if (unoccluded[i] < kMaxBuriedVisibility || (lifted >> i & 1U) != 0) candidates.push_back(first + i);
    }
  }
  markBuried(points, candidates, params.radius, results);
  return results;
}

void RayBaker::traceThickness(std::span<const SurfacePoint> rayOrigins, const VisibilityParams& params,
                              std::span<BakedValue> results) const {
  RaySampler sampler(params.samples, params.seed);
  RayBatch rays = makeRayBatch(rayOrigins, params.radius, sampler);
  for (int sample = 0; sample < params.samples; ++sample) {
    sampler.drawDirections(sample, rays.directions);
    const RayHits hits = occluders_.firstHits(rays);
    for (std::size_t i = 0; i < rayOrigins.size(); ++i) {
      const float fraction = hits.triangles[i] == kNoTriangle ? 1 : hits.distances[i] / params.radius;
      results[i].value += fraction / static_cast<float>(params.samples);
    }
  }
}

// Each candidate casts a ring of probe rays. From a buried point, nearly all of them hit the inside of a
// solid or end almost at once.
void RayBaker::markBuried(std::span<const BakePoint> points, const std::vector<std::size_t>& candidates,
                          float radius, std::span<BakedValue> results) const {
  constexpr int kProbes = 7;
  constexpr int kMaxMisses = 2;
  // A hit counts as a cover if it is within this many point widths. The width is limited to a fraction of the
  // radius.
  constexpr float kCoverDistanceInWidths = 1.5F;
  constexpr float kMaxWidthInRadii = 0.05F;
  RayBatch::Lanes<SurfacePoint> rayOrigins;
  RaySampler unused(1, 1);
  for (std::size_t first = 0; first < candidates.size(); first += rayOrigins.size()) {
    const std::size_t count = std::min(rayOrigins.size(), candidates.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      const BakePoint& point = points[candidates[first + i]];
      rayOrigins[i] = makeRayOrigin(occluders_, point, bakesBack(point));
    }
    occluders_.liftAboveDuplicateFaces({rayOrigins.data(), count}, radius);
    RayBatch rays = makeRayBatch({rayOrigins.data(), count}, 2 * radius, unused);
    RayBatch::Lanes<int> misses{};
    for (int probe = 0; probe < kProbes && rays.lengths != RayBatch::Lanes<float>{}; ++probe) {
      // Advance three steps around the ring each time, so that a wall on only one side is recognised early.
      const float azimuth = 0.3F + static_cast<float>(3 * probe) * 2 * std::numbers::pi_v<float> / kProbes;
      const glm::vec3 direction = glm::normalize(glm::vec3(std::cos(azimuth), std::sin(azimuth), 1));
      for (std::size_t i = 0; i < count; ++i) rays.directions.set(i, rayOrigins[i].frame * direction);
      const RayHits hits = occluders_.firstHits(rays);
      for (std::size_t i = 0; i < count; ++i) {
        const RayHit hit = hits.at(i);
        const bool isInside =
            hit.triangle < mesh().triangleCount() && hit.isFront == isReversed(hit.triangle);
        const bool isCovered =
            hit.triangle != kNoTriangle &&
            hit.distance < kCoverDistanceInWidths *
                               std::min(points[candidates[first + i]].width, kMaxWidthInRadii * radius);
        // Too many misses show that the point is not buried. A length of 0 ends its probing.
        if (!isInside && !isCovered && ++misses[i] > kMaxMisses) rays.lengths[i] = 0;
      }
    }
    for (std::size_t i = 0; i < count; ++i) results[candidates[first + i]].isBuried = rays.lengths[i] > 0;
  }
}

}  // namespace ssao::bake
