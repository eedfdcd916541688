#include "render/trace/shadows.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/trace/shadows.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/trace/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// Gathers one vector per lane from a table. `offsets` count floats from the start of `table`.
HWY_INLINE SimdVec3 gather(const glm::vec3& table, SimdInt offsets, bool isGrey = false) {
  const SimdFloat first = hn::GatherIndex(kFloats, &table.x, offsets);
  if (isGrey) return repeatXyz(first);
  return {first, hn::GatherIndex(kFloats, &table.y, offsets), hn::GatherIndex(kFloats, &table.z, offsets)};
}

// Unlike hn::Min() and hn::Max(), these two return `b` on every processor if `a` is NaN.
HWY_INLINE SimdFloat minOrSecond(SimdFloat a, SimdFloat b) {
  return hn::IfThenElse(a < b, a, b);
}
HWY_INLINE SimdFloat maxOrSecond(SimdFloat a, SimdFloat b) {
  return hn::IfThenElse(a > b, a, b);
}

/// Rounds `value` down to a cell index. The value must be below `count`, which must be a power of two.
HWY_INLINE SimdInt toCellIndex(SimdFloat value, int count) {
  return hn::And(roundToInt(hn::Floor(maxOrSecond(value, splat(0)))), hn::Set(kInts, count - 1));
}

/// Computes how far the shadow rays of a batch need to travel, so that rays which cannot hit anything are
/// skipped.
class ShadowRayLimits {
 public:
  ShadowRayLimits(const RayScene& scene, std::span<const SurfacePoint> points,
                  const EnvironmentShadowParams& params)
      : radius_(params.rays.radius), isOnGround_(std::ranges::all_of(points, [&](const SurfacePoint& point) {
          return scene.model().isGround(point.triangle);
        })) {
    // Both distances are fractions of the ground's half-size. The second is smaller than the gap between the
    // ground and a floor that belongs to the model.
    constexpr float kContactDistance = 0.04F;
    constexpr float kStopAboveCatcher = 2e-5F;
    if (isOnGround_) {
      const double rounding = 1e-5 * (1 + scene.modelBounds().maxDistanceFrom({}));
      boundsMin_ = scene.modelBounds().min - rounding;
      boundsMax_ = scene.modelBounds().max + rounding;
    }
    const auto& shadowCatcher = params.shadowCatcher;
    if (isOnGround_ || !shadowCatcher) return;
    up_ = shadowCatcher->normal;
    contactDistance_ = kContactDistance * shadowCatcher->halfSize;
    for (std::size_t i = 0; i < points.size(); ++i)
      heights_[i] = std::max(glm::dot(points[i].origin - shadowCatcher->centre, up_) -
                                 kStopAboveCatcher * shadowCatcher->halfSize,
                             0.0F);
  }

  /// Returns whether all points lie on the ground, farther from the model than the rays reach.
  [[nodiscard]] bool isTooFarForShadow(std::span<const SurfacePoint> points) const {
    return isOnGround_ && std::ranges::all_of(points, [&](const SurfacePoint& point) {
             return glm::distance(point.origin, glm::clamp(point.origin, boundsMin_, boundsMax_)) >
                    1.001F * radius_;
           });
  }

  /// Returns the length of each ray from lane `first` onward, or 0 for a ray that cannot hit anything.
  [[nodiscard]] HWY_INLINE SimdFloat computeLengths(const RayBatch& rays, std::size_t first,
                                                    const SimdVec3& directions) const {
    if (isOnGround_)
      return hn::IfThenElseZero(intersectsBounds(load(rays.origins, first), directions), splat(radius_));
    const SimdFloat descent = hn::Neg(unfusedDot(directions, splat(up_)));
    const SimdFloat heights = hn::LoadU(kFloats, &heights_[first]);
    const SimdMask stopsAboveCatcher =
        hn::And(descent * splat(contactDistance_) < heights, descent * splat(radius_) > heights);
    return hn::IfThenElse(stopsAboveCatcher, heights / descent, splat(radius_));
  }

 private:
  /// Tests rays against the model's bounding box with the slab method of Kay and Kajiya.
  [[nodiscard]] HWY_INLINE SimdMask intersectsBounds(const SimdVec3& origins,
                                                     const SimdVec3& directions) const {
    SimdFloat tNear = splat(0);
    SimdFloat tFar = splat(1.001F * radius_);
    const auto clip = [&](int axis, SimdFloat origin, SimdFloat direction) HWY_ATTR {
      const SimdFloat inverseDirection = splat(1) / direction;
      const SimdFloat low = (splat(boundsMin_[axis]) - origin) * inverseDirection;
      const SimdFloat high = (splat(boundsMax_[axis]) - origin) * inverseDirection;
      tNear = maxOrSecond(minOrSecond(low, high), tNear);
      tFar = minOrSecond(maxOrSecond(low, high), tFar);
    };
    clip(0, origins.x, directions.x);
    clip(1, origins.y, directions.y);
    clip(2, origins.z, directions.z);
    return tNear <= tFar;
  }

  float radius_;
  /// Whether all points lie on the ground. Only the model, within the bounds below, can then occlude them.
  bool isOnGround_;
  glm::vec3 boundsMin_{};
  glm::vec3 boundsMax_{};

  /// A ray stops just short of the shadow catcher, unless it hits the catcher within this distance.
  float contactDistance_ = 0;
  glm::vec3 up_{};
  RayBatch::Lanes<float> heights_{};  ///< The height of each point above the shadow catcher.
};

/// Estimates each lane's visibility as the light of its unoccluded rays divided by the light of all its rays.
/// This is the ratio estimator of Heitz, Hill and McGuire, "Combining Analytic Direct Illumination and
/// Stochastic Shadows" (2018).
class RatioEstimator {
 public:
  /// Adds one ray per lane. Bit i of `occluded` is set if the ray of lane i was blocked.
  HWY_INLINE void add(std::uint32_t occluded, const RayBatch::Vectors& light) {
    for (std::size_t first = 0; first < RayBatch::kSize; first += laneCount()) {
      const SimdVec3 sampleLight = load(light, first);
      store(load(total_, first) + sampleLight, total_, first);
      store(
          load(occluded_, first) + select(maskFromBits(occluded >> first), sampleLight, repeatXyz(splat(0))),
          occluded_, first);
    }
  }

  /// Writes each lane's visibility. A lane whose rays carried no light keeps its previous value.
  HWY_INLINE void resolveVisibility(RayBatch::Vectors& visibility) const {
    const auto ratio = [](SimdFloat lost, SimdFloat total, SimdFloat fallback) HWY_ATTR {
      return hn::IfThenElse(total > splat(0), splat(1) - lost / total, fallback);
    };
    for (std::size_t first = 0; first < RayBatch::kSize; first += laneCount()) {
      const SimdVec3 lost = load(occluded_, first);
      const SimdVec3 total = load(total_, first);
      const SimdVec3 before = load(visibility, first);
      store({ratio(lost.x, total.x, before.x), ratio(lost.y, total.y, before.y),
             ratio(lost.z, total.z, before.z)},
            visibility, first);
    }
  }

 private:
  RayBatch::Vectors total_{};
  RayBatch::Vectors occluded_{};
};

/// Traces the shadow rays of one batch of points toward the fill and the key of an environment map.
class EnvironmentShadowTracer {
 public:
  EnvironmentShadowTracer(const Occluders& occluders, std::span<const SurfacePoint> points,
                          const EnvironmentShadowParams& params, const ShadowRayLimits& limits)
      : sampler_(params.samplesPerPart(), params.rays.seed),
        rays_(makeRayBatch(points, params.rays.radius, sampler_)),
        occluders_(occluders),
        params_(params),
        environment_(*params.environment.prefiltered),
        limits_(limits),
        count_(points.size()) {}

  /// Traces cosine-weighted rays, each weighted by the fill's radiance in its direction.
  RatioEstimator traceFill() {
    const glm::mat3 toEnvironment = glm::transpose(params_.environment.fromModel);
    return trace([&](int sample, Round& round)
                     HWY_ATTR { sampler_.drawDirections(sample, round.directions); },
                 [&](std::size_t first, Round& round) HWY_ATTR {
                   store(lookUpFill(load(round.directions, first) * toEnvironment), round.light, first);
                   setLengths(first, splat(1), round);
                 });
  }

  /// Traces rays that are importance-sampled from the key, each weighted by its cosine.
  RatioEstimator traceKey() {
    if (!environment_.hasKey()) return {};
    return trace([&](int sample, Round& round)
                     HWY_ATTR { sampler_.drawUnitSquare(sample, round.directions.x, round.directions.y); },
                 [&](std::size_t first, Round& round) HWY_ATTR { aimAtKey(first, round); });
  }

 private:
  /// One shadow ray for each point of the batch.
  struct Round {
    RayBatch::Vectors directions;
    RayBatch::Vectors light;
    RayBatch::Lanes<float> lengths;
    bool hasRays;
  };

  /// Traces all samples. `draw` generates a round's sample points, and `aim` turns them into rays. Each step
  /// is done for several rounds in a row, so that the processor need not wait for one step before the next.
  template <typename Draw, typename Aim>
  HWY_INLINE RatioEstimator trace(const Draw& draw, const Aim& aim) {
    RatioEstimator estimator;
    std::array<Round, 8> roundStorage;
    for (int sample = 0; sample < params_.samplesPerPart();) {
      const auto rounds =
          std::span(roundStorage)
              .first(std::min<std::size_t>(roundStorage.size(), params_.samplesPerPart() - sample));
      for (Round& round : rounds) draw(sample++, round);
      for (Round& round : rounds) {
        round.hasRays = false;
        for (std::size_t first = 0; first < RayBatch::kSize; first += laneCount()) aim(first, round);
      }
      for (const Round& round : rounds) {
        rays_.directions = round.directions;
        rays_.lengths = round.lengths;
        estimator.add(round.hasRays ? occluders_.findOccluded(rays_) : 0, round.light);
      }
    }
    return estimator;
  }

  [[nodiscard]] HWY_INLINE SimdVec3 lookUpFill(const SimdVec3& direction) const {
    constexpr int kSide = Environment::kFillCubeSize;
    // Project the direction onto the cube's surface, staying just inside its outer cells.
    const SimdFloat scale =
        splat(0.4999F * kSide) /
        maxOrSecond(maxComponent({hn::Abs(direction.x), hn::Abs(direction.y), hn::Abs(direction.z)}),
                    splat(1e-9F));
    const auto along = [&](SimdFloat value, int step) HWY_ATTR {
      return toCellIndex(value * scale + splat(0.5F * kSide), kSide) * hn::Set(kInts, 3 * step);
    };
    return gather(environment_.fillCube()[0],
                  along(direction.x, 1) + along(direction.y, kSide) + along(direction.z, kSide * kSide),
                  environment_.isGrey());
  }

  /// Replaces the round's directions, which arrive as points of the unit square, by samples of the key.
  HWY_INLINE void aimAtKey(std::size_t first, Round& round) const {
    const SimdFloat u = hn::Load(kFloats, &round.directions.x[first]);
    const SimdFloat v = hn::Load(kFloats, &round.directions.y[first]);
    constexpr int kSide = Environment::kKeySampleGridSize;
    const Environment::KeySample& table = environment_.keySamples()[0];
    const SimdInt offsets = (toCellIndex(v * splat(kSide), kSide) * hn::Set(kInts, kSide) +
                             toCellIndex(u * splat(kSide), kSide)) *
                            hn::Set(kInts, sizeof table / sizeof(float));
    const SimdVec3 toKey = gather(table.direction, offsets) * params_.environment.fromModel;
    const SimdFloat cosines = maxOrSecond(unfusedDot(toKey, load(sampler_.frames[2], first)), splat(0));
    store(gather(table.colour, offsets, environment_.isGrey()) * cosines, round.light, first);
    // This is the SIMD version of mirrorAboveTriangle().
    const SimdVec3 geometricNormals = load(rays_.geometricNormals, first);
    const SimdVec3 directions =
        toKey - geometricNormals * (splat(2) * minOrSecond(unfusedDot(toKey, geometricNormals), splat(0)));
    store(directions, round.directions, first);
    setLengths(first, cosines, round);
  }

  /// Sets the lengths of a round's rays. A ray whose weight is 0 gets the length 0, and is not traced.
  HWY_INLINE void setLengths(std::size_t first, SimdFloat weights, Round& round) const {
    const SimdMask isWanted =
        hn::And(hn::FirstN(kFloats, count_ - std::min(first, count_)), weights > splat(0));
    const SimdFloat lengths =
        hn::IfThenElseZero(isWanted, limits_.computeLengths(rays_, first, load(round.directions, first)));
    hn::StoreU(lengths, kFloats, &round.lengths[first]);
    round.hasRays |= !hn::AllFalse(kFloats, lengths > splat(0));
  }

  RaySampler sampler_;
  RayBatch rays_;
  const Occluders& occluders_;
  const EnvironmentShadowParams& params_;
  const Environment& environment_;
  const ShadowRayLimits& limits_;
  std::size_t count_;
};

}  // namespace

void traceEnvironmentShadowLanes(const Occluders& occluders, std::span<const SurfacePoint> points,
                                 const EnvironmentShadowParams& params, std::span<KeyAndFill> visibility) {
  const ShadowRayLimits limits(occluders.scene(), points, params);
  if (limits.isTooFarForShadow(points)) {
    std::fill_n(visibility.begin(), points.size(), KeyAndFill{glm::vec3(1), glm::vec3(1)});
    return;
  }
  EnvironmentShadowTracer tracer(occluders, points, params, limits);
  RayBatch::Vectors fill;
  for (std::size_t first = 0; first < RayBatch::kSize; first += laneCount())
    store(repeatXyz(splat(1)), fill, first);
  tracer.traceFill().resolveVisibility(fill);
  // A point that no key ray could light keeps the visibility of the fill.
  RayBatch::Vectors key = fill;
  tracer.traceKey().resolveVisibility(key);
  for (std::size_t i = 0; i < points.size(); ++i) visibility[i] = {key.at(i), fill.at(i)};
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {
namespace {

/// Mirrors `direction` in the triangle's plane if it points below that plane. A smooth shading normal can
/// face a light that is behind its triangle, and the triangle would then shadow itself.
glm::vec3 mirrorAboveTriangle(const glm::vec3& direction, const SurfacePoint& point) {
  return direction - point.geometricNormal * (2 * std::min(glm::dot(direction, point.geometricNormal), 0.0F));
}

}  // namespace

HWY_EXPORT(traceEnvironmentShadowLanes);

void traceEnvironmentShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                             const EnvironmentShadowParams& params, std::span<KeyAndFill> visibility) {
  HWY_DYNAMIC_DISPATCH(traceEnvironmentShadowLanes)(occluders, points, params, visibility);
}

std::uint32_t tracePointShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                                const glm::vec3& light) {
  RayBatch rays;
  rays.maxDecalGap = std::numeric_limits<float>::max();
  std::uint32_t behind = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const glm::dvec3 toLight = light - points[i].origin;
    const double distance = glm::length(toLight);
    if (glm::dot(toLight, glm::dvec3(points[i].frame[2])) <= 0) {
      behind |= 1U << i;
      continue;
    }
    rays.origins.set(i, points[i].origin);
    rays.geometricNormals.set(i, points[i].geometricNormal);
    rays.directions.set(i, mirrorAboveTriangle(toLight / distance, points[i]));
    rays.lengths[i] = static_cast<float>(0.9999 * distance);
  }
  return behind | occluders.findOccluded(rays);
}

}  // namespace ssao
#endif
