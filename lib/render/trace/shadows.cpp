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

/// `places` count floats from the table's start.
HWY_INLINE Vectors gather(const glm::vec3& table, Ints places, bool isGrey = false) {
  const Floats first = hn::GatherIndex(kFloats, &table.x, places);
  if (isGrey) return grey(first);
  return {first, hn::GatherIndex(kFloats, &table.y, places), hn::GatherIndex(kFloats, &table.z, places)};
}

// Unlike Min() and Max(), these give the second on every processor if the first is no number.
HWY_INLINE Floats lesserOf(Floats a, Floats b) {
  return hn::IfThenElse(a < b, a, b);
}
HWY_INLINE Floats greaterOf(Floats a, Floats b) {
  return hn::IfThenElse(a > b, a, b);
}

/// Of a value from 0 up to `count`, which is a power of two.
HWY_INLINE Ints cellOf(Floats value, int count) {
  return hn::And(nearestWhole(hn::Floor(greaterOf(value, all(0)))), hn::Set(kInts, count - 1));
}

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
    if (isOnGround_) {
      const double rounding = 1e-5 * (1 + scene.modelBounds().reachFrom({}));
      low_ = scene.modelBounds().low - rounding;
      high_ = scene.modelBounds().high + rounding;
    }
    const auto& catcher = params.catcher;
    if (isOnGround_ || !catcher) return;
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
  [[nodiscard]] HWY_INLINE Floats lengthsOf(const RayBatch& rays, std::size_t first,
                                            const Vectors& directions) const {
    if (isOnGround_)
      return hn::IfThenElseZero(meetsBounds(load(rays.origins, first), directions), all(radius_));
    const Floats descent = hn::Neg(plainDot(directions, inAll(up_)));
    const Floats heights = hn::LoadU(kFloats, &heights_[first]);
    return hn::IfThenElse(hn::And(descent * all(contact_) < heights, descent * all(radius_) > heights),
                          heights / descent, all(radius_));
  }

 private:
  /// Kay and Kajiya's slabs.
  [[nodiscard]] HWY_INLINE Mask meetsBounds(const Vectors& origins, const Vectors& directions) const {
    Floats enters = all(0);
    Floats leaves = all(1.001F * radius_);
    const auto clip = [&](int axis, Floats origin, Floats direction) HWY_ATTR {
      const Floats perUnit = all(1) / direction;
      const Floats low = (all(low_[axis]) - origin) * perUnit;
      const Floats high = (all(high_[axis]) - origin) * perUnit;
      enters = greaterOf(lesserOf(low, high), enters);
      leaves = lesserOf(greaterOf(low, high), leaves);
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
  HWY_INLINE void add(std::uint32_t blocked, const RayBatch::Vectors& light) {
    for (std::size_t first = 0; first < RayBatch::kSize; first += laneCount()) {
      const Vectors own = load(light, first);
      store(load(all_, first) + own, all_, first);
      store(load(lost_, first) + either(maskOf(blocked >> first), own, grey(all(0))), lost_, first);
    }
  }

  /// It leaves a share as it is if no ray had any light.
  HWY_INLINE void findShares(RayBatch::Vectors& shares) const {
    const auto shareOf = [](Floats lost, Floats whole, Floats unknown) HWY_ATTR {
      return hn::IfThenElse(whole > all(0), all(1) - lost / whole, unknown);
    };
    for (std::size_t first = 0; first < RayBatch::kSize; first += laneCount()) {
      const Vectors lost = load(lost_, first);
      const Vectors whole = load(all_, first);
      const Vectors before = load(shares, first);
      store({shareOf(lost.x, whole.x, before.x), shareOf(lost.y, whole.y, before.y),
             shareOf(lost.z, whole.z, before.z)},
            shares, first);
    }
  }

 private:
  RayBatch::Vectors all_{};
  RayBatch::Vectors lost_{};
};

class SkyTracer {
 public:
  SkyTracer(const Occluders& occluders, std::span<const SurfacePoint> points, const SkyParams& params,
            const Reach& reach)
      : sampler_(params.samplesEach(), params.rays.seed),
        rays_(startRays(points, params.rays.radius, sampler_)),
        occluders_(occluders),
        params_(params),
        environment_(*params.sky.environment),
        reach_(reach),
        count_(points.size()) {}

  Tally traceFill() {
    const glm::mat3 toSky = glm::transpose(params_.sky.fromModel);
    return trace([&](int sample, Round& round) HWY_ATTR { sampler_.aim(sample, round.directions); },
                 [&](std::size_t first, Round& round) HWY_ATTR {
                   store(fillToward(load(round.directions, first) * toSky), round.light, first);
                   setLengths(first, all(1), round);
                 });
  }

  Tally traceKey() {
    if (!environment_.hasKey()) return {};
    return trace([&](int sample, Round& round)
                     HWY_ATTR { sampler_.draw(sample, round.directions.x, round.directions.y); },
                 [&](std::size_t first, Round& round) HWY_ATTR { aimAtKey(first, round); });
  }

 private:
  /// One sample of all the points.
  struct Round {
    RayBatch::Vectors directions;
    RayBatch::Vectors light;
    RayBatch::Lanes<float> lengths;
    bool hasRays;
  };

  /// Several rounds take each step together, so that the steps of one need not wait for each other.
  template <typename Draw, typename Aim>
  HWY_INLINE Tally trace(const Draw& draw, const Aim& aim) {
    Tally tally;
    std::array<Round, 8> some;
    for (int sample = 0; sample < params_.samplesEach();) {
      const auto rounds =
          std::span(some).first(std::min<std::size_t>(some.size(), params_.samplesEach() - sample));
      for (Round& round : rounds) draw(sample++, round);
      for (Round& round : rounds) {
        round.hasRays = false;
        for (std::size_t first = 0; first < RayBatch::kSize; first += laneCount()) aim(first, round);
      }
      for (const Round& round : rounds) {
        rays_.directions = round.directions;
        rays_.lengths = round.lengths;
        tally.add(round.hasRays ? occluders_.blocked(rays_) : 0, round.light);
      }
    }
    return tally;
  }

  [[nodiscard]] HWY_INLINE Vectors fillToward(const Vectors& to) const {
    constexpr int kSide = Environment::kCubeSide;
    const Floats scale = all(0.4999F * kSide) /
                         greaterOf(largestPart({hn::Abs(to.x), hn::Abs(to.y), hn::Abs(to.z)}), all(1e-9F));
    const auto along = [&](Floats value, int step) HWY_ATTR {
      return cellOf(value * scale + all(0.5F * kSide), kSide) * hn::Set(kInts, 3 * step);
    };
    return gather(environment_.fillCube()[0],
                  along(to.x, 1) + along(to.y, kSide) + along(to.z, kSide * kSide), environment_.isGrey());
  }

  /// The directions come in as points of the unit square.
  HWY_INLINE void aimAtKey(std::size_t first, Round& round) const {
    const Floats u = hn::Load(kFloats, &round.directions.x[first]);
    const Floats v = hn::Load(kFloats, &round.directions.y[first]);
    constexpr int kSide = Environment::kSampleSide;
    const Environment::KeySample& table = environment_.keySamples()[0];
    const Ints places =
        (cellOf(v * all(kSide), kSide) * hn::Set(kInts, kSide) + cellOf(u * all(kSide), kSide)) *
        hn::Set(kInts, sizeof table / sizeof(float));
    const Vectors toKey = gather(table.direction, places) * params_.sky.fromModel;
    const Floats cosines = greaterOf(plainDot(toKey, load(sampler_.frames[2], first)), all(0));
    store(gather(table.colour, places, environment_.isGrey()) * cosines, round.light, first);
    // As aboveFacet().
    const Vectors facets = load(rays_.facets, first);
    const Vectors directions = toKey - facets * (all(2) * lesserOf(plainDot(toKey, facets), all(0)));
    store(directions, round.directions, first);
    setLengths(first, cosines, round);
  }

  /// A ray of no weight is not traced.
  HWY_INLINE void setLengths(std::size_t first, Floats weights, Round& round) const {
    const Mask isWanted = hn::And(hn::FirstN(kFloats, count_ - std::min(first, count_)), weights > all(0));
    const Floats lengths =
        hn::IfThenElseZero(isWanted, reach_.lengthsOf(rays_, first, load(round.directions, first)));
    hn::StoreU(lengths, kFloats, &round.lengths[first]);
    round.hasRays |= !hn::AllFalse(kFloats, lengths > all(0));
  }

  RaySampler sampler_;
  RayBatch rays_;
  const Occluders& occluders_;
  const SkyParams& params_;
  const Environment& environment_;
  const Reach& reach_;
  std::size_t count_;
};

}  // namespace

void traceSkyLanes(const Occluders& occluders, std::span<const SurfacePoint> points, const SkyParams& params,
                   std::span<KeyAndFill> open) {
  const Reach reach(occluders.scene(), points, params);
  if (reach.isTooFarForShadow(points)) {
    std::fill_n(open.begin(), points.size(), KeyAndFill{glm::vec3(1), glm::vec3(1)});
    return;
  }
  SkyTracer tracer(occluders, points, params, reach);
  RayBatch::Vectors fill;
  for (std::size_t first = 0; first < RayBatch::kSize; first += laneCount()) store(grey(all(1)), fill, first);
  tracer.traceFill().findShares(fill);
  RayBatch::Vectors key = fill;
  tracer.traceKey().findShares(key);
  for (std::size_t i = 0; i < points.size(); ++i) open[i] = {key.at(i), fill.at(i)};
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {
namespace {

/// Light that a smooth normal faces may come from below the facet, which would then shade itself. The
/// direction is mirrored in the facet's plane.
glm::vec3 aboveFacet(const glm::vec3& direction, const SurfacePoint& point) {
  return direction - point.facet * (2 * std::min(glm::dot(direction, point.facet), 0.0F));
}

}  // namespace

HWY_EXPORT(traceSkyLanes);

void traceSkyShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                     const SkyParams& params, std::span<KeyAndFill> open) {
  HWY_DYNAMIC_DISPATCH(traceSkyLanes)(occluders, points, params, open);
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
#endif
