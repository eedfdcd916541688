#include "bake/sampling/gauge.h"

#include <numbers>

#include "bake/sampling/sides.h"

namespace ssao::bake {

Gauge::Gauge(const Model& model, const std::optional<Ground>& ground, Side side)
    : scene_(model, ground),
      occluders_(scene_, Cull::Back),
      side_(side),
      isReversed_(findReversed(occluders_, side)) {}

std::vector<Measure> Gauge::measure(std::span<const Site> sites, Pass pass,
                                    const VisibilityParams& params) const {
  constexpr float kDarkEnoughToLeak = 0.45F;  // Below the 0.5 at the foot of a wall, which needs no probes.
  std::vector<Measure> measures(sites.size());
  std::vector<std::size_t> suspects;
  RayBatch::Lanes<SurfacePoint> lanes;
  RayBatch::Lanes<float> open{};
  RayBatch::Lanes<glm::vec3> bent{};
  for (std::size_t first = 0; first < sites.size(); first += lanes.size()) {
    const std::span points(lanes.data(), std::min(lanes.size(), sites.size() - first));
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Site& site = sites[first + i];
      points[i] = pointAt(occluders_, site, isOnBack(site) != (pass == Pass::Thickness));
    }
    if (pass == Pass::Thickness) {
      measureThickness(points, params, std::span(measures).subspan(first));
      continue;
    }
    // What lay right on a point may have been a solid, in which it now is.
    const std::uint32_t lifted = occluders_.liftAboveDoubles(points, params.radius);
    occluders_.liftOutOfHollows(points, params.radius);
    traceVisibility(occluders_, points, params, open);
    if (pass == Pass::BentNormal) traceBentNormals(occluders_, points, params, bent);
    for (std::size_t i = 0; i < points.size(); ++i) {
      measures[first + i].value = pass == Pass::BentNormal ? bent[i] / 2.0F + 0.5F : glm::vec3(open[i]);
      if (open[i] < kDarkEnoughToLeak || (lifted >> i & 1U) != 0) suspects.push_back(first + i);
    }
  }
  findBuried(sites, suspects, params.radius, measures);
  return measures;
}

void Gauge::measureThickness(std::span<const SurfacePoint> points, const VisibilityParams& params,
                             std::span<Measure> measures) const {
  RaySampler sampler(params.samples, params.seed);
  RayBatch rays = startRays(points, params.radius, sampler);
  for (int sample = 0; sample < params.samples; ++sample) {
    sampler.aim(sample, rays.directions);
    const RayHits hits = occluders_.firstHits(rays);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const float share = hits.triangles[i] == kNoTriangle ? 1 : hits.distances[i] / params.radius;
      measures[i].value += share / static_cast<float>(params.samples);
    }
  }
}

/// A ring of probes. From a buried point, nearly all of them meet the inside of something, or end at once.
void Gauge::findBuried(std::span<const Site> sites, const std::vector<std::size_t>& suspects, float radius,
                       std::span<Measure> measures) const {
  constexpr int kProbes = 7;
  constexpr int kMostMisses = 2;
  RayBatch::Lanes<SurfacePoint> points;
  RaySampler unused(1, 1);
  for (std::size_t first = 0; first < suspects.size(); first += points.size()) {
    const std::size_t count = std::min(points.size(), suspects.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      const Site& site = sites[suspects[first + i]];
      points[i] = pointAt(occluders_, site, isOnBack(site));
    }
    occluders_.liftAboveDoubles({points.data(), count}, radius);
    RayBatch rays = startRays({points.data(), count}, 2 * radius, unused);
    RayBatch::Lanes<int> misses{};
    for (int probe = 0; probe < kProbes && rays.lengths != RayBatch::Lanes<float>{}; ++probe) {
      // Every third step round the ring, so that a wall to one side is found out early.
      const float turn = 0.3F + static_cast<float>(3 * probe) * 2 * std::numbers::pi_v<float> / kProbes;
      const glm::vec3 direction = glm::normalize(glm::vec3(std::cos(turn), std::sin(turn), 1));
      for (std::size_t i = 0; i < count; ++i) rays.directions.set(i, points[i].frame * direction);
      const RayHits hits = occluders_.firstHits(rays);
      for (std::size_t i = 0; i < count; ++i) {
        const RayHit hit = hits.at(i);
        const bool isInside =
            hit.triangle < mesh().triangleCount() && hit.isFront == isReversed(hit.triangle);
        const bool isCovered =
            hit.triangle != kNoTriangle &&
            hit.distance < 1.5F * std::min(sites[suspects[first + i]].width, 0.05F * radius);
        if (!isInside && !isCovered && ++misses[i] > kMostMisses) rays.lengths[i] = 0;
      }
    }
    for (std::size_t i = 0; i < count; ++i) measures[suspects[first + i]].isBuried = rays.lengths[i] > 0;
  }
}

}  // namespace ssao::bake
