#include "trace/shadows.h"

#include <algorithm>
#include <bit>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

namespace ssao {
namespace {

/// Light that a smooth normal faces may come from below the facet, which would then shade itself. The
/// direction is mirrored in the facet's plane.
glm::vec3 aboveFacet(const glm::vec3& direction, const SurfacePoint& point) {
  return direction - point.facet * (2 * std::min(glm::dot(direction, point.facet), 0.0F));
}

/// The ratio estimator of Heitz, Hill and McGuire, "Combining Analytic Direct Illumination and Stochastic
/// Shadows" (2018): for each lane, the light of the rays that get through over that of all.
class Tally {
 public:
  Tally(const Occluders& occluders, std::span<const SurfacePoint> points, const SkyParams& params)
      : occluders_(occluders), radius_(params.rays.radius) {
    // Both are shares of the ground's reach. The second is less than its gap to a floor of the model's own.
    constexpr float kContact = 0.04F;
    constexpr float kClear = 2e-5F;
    const auto& catcher = params.catcher;
    if (!catcher) return;
    up_ = catcher->normal;
    contact_ = kContact * catcher->reach;
    for (std::size_t i = 0; i < points.size(); ++i)
      heights_[i] =
          std::max(glm::dot(points[i].origin - catcher->centre, up_) - kClear * catcher->reach, 0.0F);
  }

  /// The rays have their directions.
  void add(RayBatch& rays, const RayBatch::Lanes<glm::vec3>& light) {
    for (std::size_t i = 0; i < RayBatch::kSize; ++i) {
      const float descent = -glm::dot(rays.directions.at(i), up_);
      const bool stopsShort = descent * contact_ < heights_[i] && descent * radius_ > heights_[i];
      const float length = stopsShort ? heights_[i] / descent : radius_;
      rays.lengths[i] = light[i].r + light[i].g + light[i].b > 0 ? length : 0;
    }
    const std::uint32_t blocked = occluders_.blocked(rays);
    for (std::size_t i = 0; i < RayBatch::kSize; ++i) all_[i] += light[i];
    for (std::uint32_t bits = blocked; bits != 0; bits &= bits - 1)
      lost_[std::countr_zero(bits)] += light[std::countr_zero(bits)];
  }

  /// `unknown` stands in if no ray had any light.
  [[nodiscard]] glm::vec3 share(std::size_t lane, const glm::vec3& unknown) const {
    glm::vec3 open = unknown;
    for (int c = 0; c < 3; ++c) {
      if (all_[lane][c] > 0) open[c] = 1 - lost_[lane][c] / all_[lane][c];
    }
    return open;
  }

 private:
  const Occluders& occluders_;
  float radius_;

  // A ray stops just short of a catcher, unless it meets that within this distance.
  float contact_ = 0;
  glm::vec3 up_{};
  RayBatch::Lanes<float> heights_{};

  RayBatch::Lanes<glm::vec3> all_{};
  RayBatch::Lanes<glm::vec3> lost_{};
};

}  // namespace

void traceSkyShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                     const SkyParams& params, std::span<KeyAndFill> open) {
  const Environment& environment = *params.sky.environment;
  const glm::mat3 toModel = glm::transpose(params.sky.fromModel);
  const int samples = params.samplesEach();
  RaySampler sampler(samples, params.rays.seed);
  RayBatch rays = startRays(points, params.rays.radius, sampler);
  RayBatch::Lanes<glm::vec3> light{};

  Tally fill(occluders, points, params);
  for (int sample = 0; sample < samples; ++sample) {
    sampler.aim(sample, rays);
    for (std::size_t i = 0; i < points.size(); ++i)
      light[i] = environment.fillToward(params.sky.fromModel * rays.directions.at(i));
    fill.add(rays, light);
  }

  Tally key(occluders, points, params);
  RayBatch::Lanes<float> u{};
  RayBatch::Lanes<float> v{};
  for (int sample = 0; sample < samples && environment.hasKey(); ++sample) {
    sampler.draw(sample, u, v);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Environment::KeySample& source = environment.sampleKey(u[i], v[i]);
      const glm::vec3 direction = toModel * source.direction;
      light[i] = source.colour * std::max(glm::dot(direction, points[i].frame[2]), 0.0F);
      rays.directions.set(i, aboveFacet(direction, points[i]));
    }
    key.add(rays, light);
  }

  for (std::size_t i = 0; i < points.size(); ++i) {
    open[i].fill = fill.share(i, glm::vec3(1));
    open[i].key = key.share(i, open[i].fill);
  }
}

std::uint32_t tracePointShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                                const glm::vec3& light) {
  RayBatch rays;
  rays.decalGap = std::numeric_limits<float>::max();
  std::uint32_t behind = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const glm::dvec3 way = light - points[i].origin;
    const double distance = glm::length(way);
    if (glm::dot(way, glm::dvec3(points[i].frame[2])) <= 0) {
      behind |= 1U << i;
      continue;
    }
    rays.origins.set(i, points[i].origin);
    rays.facets.set(i, points[i].facet);
    rays.directions.set(i, aboveFacet(way / distance, points[i]));
    rays.lengths[i] = static_cast<float>(0.9999 * distance);
  }
  return behind | occluders.blocked(rays);
}

}  // namespace ssao
