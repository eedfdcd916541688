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

/// Four lanes of a batch.
struct Vectors {
  Four x;
  Four y;
  Four z;

  static Vectors load(const RayBatch::Vectors& lanes, std::size_t first) {
    return {loadFour(&lanes.x[first]), loadFour(&lanes.y[first]), loadFour(&lanes.z[first])};
  }
  void store(RayBatch::Vectors& lanes, std::size_t first) const {
    storeFour(x, &lanes.x[first]);
    storeFour(y, &lanes.y[first]);
    storeFour(z, &lanes.z[first]);
  }
  [[nodiscard]] Four dot(const Vectors& other) const { return x * other.x + y * other.y + z * other.z; }
  [[nodiscard]] Four dot(const glm::vec3& other) const { return x * other.x + y * other.y + z * other.z; }
  [[nodiscard]] Vectors turned(const glm::mat3& rows) const {
    return {dot(rows[0]), dot(rows[1]), dot(rows[2])};
  }
};

/// Says how far the rays of a batch go.
class Reach {
 public:
  Reach(const RayScene& scene, std::span<const SurfacePoint> points, const SkyParams& params)
      : radius_(params.rays.radius), isOnGround_(std::ranges::all_of(points, [&](const SurfacePoint& point) {
          return point.triangle != kNoTriangle && scene.isGround(point.triangle);
        })) {
    // Both are shares of the ground's reach. The second is less than its gap to a floor of the model's own.
    constexpr float kContact = 0.04F;
    constexpr float kClear = 2e-5F;
    const double rounding = 1e-5 * (1 + scene.modelBounds().reachFrom({}));
    low_ = scene.modelBounds().low - rounding;
    high_ = scene.modelBounds().high + rounding;
    const auto& catcher = params.catcher;
    if (!catcher) return;
    up_ = catcher->normal;
    contact_ = kContact * catcher->reach;
    for (std::size_t i = 0; i < points.size(); ++i)
      heights_[i] =
          std::max(glm::dot(points[i].origin - catcher->centre, up_) - kClear * catcher->reach, 0.0F);
  }

  [[nodiscard]] bool isTooFarForShadow(std::span<const SurfacePoint> points) const {
    return isOnGround_ && std::ranges::all_of(points, [&](const SurfacePoint& point) {
             return glm::distance(point.origin, glm::clamp(point.origin, low_, high_)) > 1.001F * radius_;
           });
  }

  /// 0 for a ray that can meet nothing.
  [[nodiscard]] Four lengthsOf(const RayBatch& rays, std::size_t first, const Vectors& directions) const {
    if (isOnGround_)
      return meetsBounds(Vectors::load(rays.origins, first), directions) ? fourOf(radius_) : Four{};
    const Four descent = -directions.dot(up_);
    const Four heights = loadFour(&heights_[first]);
    return ((descent * contact_ < heights) & (descent * radius_ > heights)) ? heights / descent
                                                                            : fourOf(radius_);
  }

 private:
  /// Kay and Kajiya's slabs.
  [[nodiscard]] FourInts meetsBounds(const Vectors& origins, const Vectors& directions) const {
    Four enters{};
    Four leaves = fourOf(1.001F * radius_);
    const auto clip = [&](int axis, Four origin, Four direction) {
      const Four perUnit = 1 / direction;
      const Four low = (low_[axis] - origin) * perUnit;
      const Four high = (high_[axis] - origin) * perUnit;
      enters = greater(lesser(low, high), enters);
      leaves = lesser(greater(low, high), leaves);
    };
    clip(0, origins.x, directions.x);
    clip(1, origins.y, directions.y);
    clip(2, origins.z, directions.z);
    return enters <= leaves;
  }

  float radius_;
  bool isOnGround_;  ///< Then only the model can be in the way, and it lies within these:
  glm::vec3 low_{};
  glm::vec3 high_{};

  // A ray stops just short of a catcher, unless it meets that within this distance.
  float contact_ = 0;
  glm::vec3 up_{};
  RayBatch::Lanes<float> heights_{};
};

/// The ratio estimator of Heitz, Hill and McGuire, "Combining Analytic Direct Illumination and Stochastic
/// Shadows" (2018): for each lane, the light of the rays that get through over that of all.
class Tally {
 public:
  void add(std::uint32_t blocked, const RayBatch::Lanes<Four>& light) {
    for (std::size_t i = 0; i < RayBatch::kSize; ++i) all_[i] += light[i];
    for (std::uint32_t bits = blocked; bits != 0; bits &= bits - 1)
      lost_[std::countr_zero(bits)] += light[std::countr_zero(bits)];
  }

  /// `unknown` stands in if no ray had any light.
  [[nodiscard]] Four share(std::size_t lane, Four unknown) const {
    return all_[lane] > 0 ? 1 - lost_[lane] / all_[lane] : unknown;
  }

 private:
  RayBatch::Lanes<Four> all_{};
  RayBatch::Lanes<Four> lost_{};
};

class SkyTracer {
 public:
  SkyTracer(const Occluders& occluders, std::span<const SurfacePoint> points, const SkyParams& params,
            const Reach& reach)
      : occluders_(occluders),
        params_(params),
        environment_(*params.sky.environment),
        reach_(reach),
        count_(static_cast<int>(points.size())),
        sampler_(params.samplesEach(), params.rays.seed),
        rays_(startRays(points, params.rays.radius, sampler_)) {}

  Tally traceFill() {
    const glm::mat3 toSky = glm::transpose(params_.sky.fromModel);
    Tally tally;
    for (int sample = 0; sample < params_.samplesEach(); ++sample) {
      sampler_.aim(sample, rays_);
      for (std::size_t first = 0; first < RayBatch::kSize; first += 4) {
        const Vectors directions = Vectors::load(rays_.directions, first);
        const Vectors inSky = directions.turned(toSky);
        environment_.fillToward(inSky.x, inSky.y, inSky.z, &light_[first]);
        setLengths(first, directions, fourOf(1));
      }
      tally.add(trace(), light_);
    }
    return tally;
  }

  Tally traceKey() {
    Tally tally;
    RayBatch::Lanes<float> u{};
    RayBatch::Lanes<float> v{};
    for (int sample = 0; sample < params_.samplesEach() && environment_.hasKey(); ++sample) {
      sampler_.draw(sample, u, v);
      for (std::size_t first = 0; first < RayBatch::kSize; first += 4) aimAtKey(first, &u[first], &v[first]);
      tally.add(trace(), light_);
    }
    return tally;
  }

 private:
  void aimAtKey(std::size_t first, const float* u, const float* v) {
    std::array<const Environment::KeySample*, 4> sources{};
    for (int i = 0; i < 4; ++i) sources[i] = &environment_.sampleKey(u[i], v[i]);
    const auto along = [&](int axis) {
      return Four{sources[0]->direction[axis], sources[1]->direction[axis], sources[2]->direction[axis],
                  sources[3]->direction[axis]};
    };
    const Vectors toKey = Vectors{along(0), along(1), along(2)}.turned(params_.sky.fromModel);
    const Four cosines = greater(toKey.dot(Vectors::load(sampler_.frames[2], first)), Four{});
    for (int i = 0; i < 4; ++i) light_[first + i] = sources[i]->colour * cosines[i];
    // As aboveFacet().
    const Vectors facets = Vectors::load(rays_.facets, first);
    const Four below = 2 * lesser(toKey.dot(facets), Four{});
    const Vectors directions = {toKey.x - facets.x * below, toKey.y - facets.y * below,
                                toKey.z - facets.z * below};
    directions.store(rays_.directions, first);
    setLengths(first, directions, cosines);
  }

  /// A ray of no weight is not traced.
  void setLengths(std::size_t first, const Vectors& directions, Four weights) {
    const FourInts isWanted = (FourInts{0, 1, 2, 3} < count_ - static_cast<int>(first)) & (weights > 0);
    const Four lengths = isWanted ? reach_.lengthsOf(rays_, first, directions) : Four{};
    storeFour(lengths, &rays_.lengths[first]);
    longest_ = greater(longest_, lengths);
  }

  std::uint32_t trace() {
    const Four longest = std::exchange(longest_, Four{});
    return longest[0] + longest[1] + longest[2] + longest[3] > 0 ? occluders_.blocked(rays_) : 0;
  }

  const Occluders& occluders_;
  const SkyParams& params_;
  const Environment& environment_;
  const Reach& reach_;
  int count_;
  RaySampler sampler_;
  RayBatch rays_;
  RayBatch::Lanes<Four> light_{};
  Four longest_{};
};

}  // namespace

void traceSkyShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                     const SkyParams& params, std::span<KeyAndFill> open) {
  const Reach reach(occluders.scene(), points, params);
  if (reach.isTooFarForShadow(points)) {
    std::fill_n(open.begin(), points.size(), KeyAndFill{glm::vec3(1), glm::vec3(1)});
    return;
  }
  SkyTracer tracer(occluders, points, params, reach);
  const Tally fill = tracer.traceFill();
  const Tally key = tracer.traceKey();
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Four ofFill = fill.share(i, fourOf(1));
    open[i] = {firstThree(key.share(i, ofFill)), firstThree(ofFill)};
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
