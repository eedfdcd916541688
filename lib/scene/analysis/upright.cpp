#include "scene/analysis/upright.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <glm/geometric.hpp>

#include "core/base/parallel.h"
#include "scene/geometry/box.h"

namespace ssao {
namespace {

// Heights, as shares of the model's.
constexpr double kBase = 0.02;
constexpr double kNear = 0.15;

constexpr double kLevelCosine = 0.97;  // 14 degrees.

/// How a model would stand if an axis were up.
struct Stance {
  // Shares of the footprint that level faces cover.
  double base = 0;  ///< At the very bottom: a flat base, or a ground sheet.
  double low = 0;   ///< Near the bottom, as of something on short legs.
  double top = 0;

  // Shares of the footprint's perimeter along which upright walls reach the very bottom, and the very top.
  double feet = 0;
  double heads = 0;

  // Shares of the footprint under what could be a roof, and under the part of that which slopes.
  double roof = 0;
  double pitchedRoof = 0;
  std::complex<double> bearings;  ///< Of the feet, times four: right angles add up, and a ring's cancel.
  Box walls;                      ///< Around their feet, as a share of the model's size along each axis.

  void add(const Stance& other) {
    for (const auto share : {&Stance::base, &Stance::low, &Stance::top, &Stance::feet, &Stance::heads,
                             &Stance::roof, &Stance::pitchedRoof})
      this->*share = std::min(this->*share + other.*share, 1.0);
    walls = walls.with(other.walls);
    bearings += other.bearings;
  }
};

class StanceMeter {
 public:
  StanceMeter(const Model& model, int axis)
      : mesh_(model.mesh),
        axis_(axis),
        size_(2.0 * model.placement.toModel(model.placement.high)),
        footprint_(size_[(axis + 1) % 3] * size_[(axis + 2) % 3]),
        perimeter_(2 * (size_[(axis + 1) % 3] + size_[(axis + 2) % 3])) {}

  [[nodiscard]] Stance run() const {
    constexpr std::size_t kStep = 1U << 16U;
    if (!(footprint_ > 0 && size_[axis_] > 0)) return {};
    std::vector<Stance> parts(mesh_.triangleCount() / kStep + 1);
    parallelRanges(mesh_.triangleCount(), kStep, [&](std::size_t first, std::size_t end) {
      Stance part;
      for (std::size_t triangle = first; triangle < end; ++triangle) add(triangle, part);
      parts[first / kStep] = part;
    });
    Stance whole;
    for (const Stance& part : parts) whole.add(part);
    return whole;
  }

 private:
  [[nodiscard]] double heightOf(const glm::dvec3& point) const { return point[axis_] / size_[axis_] + 0.5; }

  void add(std::size_t triangle, Stance& stance) const {
    constexpr double kUprightCosine = 0.05;      // Within 3 degrees of upright.
    constexpr double kSteepestRoofCosine = 0.4;  // 66 degrees.
    std::array<glm::dvec3, 3> corners;
    for (std::size_t i = 0; i < 3; ++i) corners[i] = mesh_.positions[mesh_.indices[3 * triangle + i]];
    const glm::dvec3 normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]) / 2.0;
    const double area = glm::length(normal);
    const double shadow = std::abs(normal[axis_]);
    if (shadow < kUprightCosine * area) return addWall(corners, stance);
    const double share = shadow / footprint_;
    const double height = heightOf((corners[0] + corners[1] + corners[2]) / 3.0);
    const bool isLevel = shadow >= kLevelCosine * area;
    if (isLevel && std::abs(heightOf(corners[0]) - 0.5) >= 0.5 - kNear) {
      stance.base += height < kBase ? share : 0;
      stance.low += height < kNear ? share : 0;
      stance.top += height > 1 - kNear ? share : 0;
    }
    if (height < 2 * kNear || shadow < kSteepestRoofCosine * area) return;
    stance.roof += share;
    stance.pitchedRoof += isLevel ? 0 : share;
  }

  /// A wall rises well clear of the edge that it stands on, which the rim of a slab does not.
  void addWall(const std::array<glm::dvec3, 3>& corners, Stance& stance) const {
    for (std::size_t i = 0; i < 3; ++i) {
      const glm::dvec3& from = corners[i];
      const glm::dvec3& to = corners[(i + 1) % 3];
      const auto [lower, upper] = std::minmax({heightOf(from), heightOf(to)});
      const double apex = heightOf(corners[(i + 2) % 3]);
      const double length = glm::distance(from, to) / perimeter_;
      if (lower > 1 - kBase && apex < 1 - kBase) stance.heads += length;
      if (upper >= kBase || apex < kNear) continue;
      stance.feet += length;
      stance.bearings +=
          std::polar(length, 4 * std::atan2((to - from)[(axis_ + 1) % 3], (to - from)[(axis_ + 2) % 3]));
      stance.walls.add(from / size_);
      stance.walls.add(to / size_);
    }
  }

  const Mesh& mesh_;
  int axis_;
  glm::dvec3 size_;
  double footprint_;
  double perimeter_;
};

/// Walls at right angles along half of its perimeter or more, under a roof that no box has: one that slopes
/// or overhangs, or several at different heights.
bool isBuilding(const Stance& stance, int axis) {
  constexpr double kInset = 0.98;  // Of the model's extent: eaves of 1% on each side.
  const glm::dvec3 walls = stance.walls.extent();
  const bool overhangs = std::max(walls[(axis + 1) % 3], walls[(axis + 2) % 3]) < kInset;
  if (stance.feet < 0.5 || std::abs(stance.bearings) < stance.feet / 2 || stance.roof < 0.25) return false;
  if (stance.base > 0.4)
    return stance.pitchedRoof > 0.5 && stance.heads < stance.feet / 2 && stance.top < stance.base / 4;
  return overhangs || stance.heads < stance.feet / 2;
}

/// A survey's eastings and northings are far larger than any height.
bool isSurveyedWithZUp(const Placement& placement) {
  const glm::dvec3 place = glm::abs(placement.centre);
  return std::min(place.x, place.y) > std::max({1e4, 10 * placement.diagonal, 10 * place.z});
}

/// A sheet under nearly all of a model that is far wider than high, as the ground of a site is.
bool isSite(const Stance& stance, const Placement& placement, int axis) {
  const glm::dvec3 size = placement.high - placement.low;
  return stance.low > 0.8 && stance.top <= stance.low / 2 &&
         size[axis] < 0.4 * std::min(size[(axis + 1) % 3], size[(axis + 2) % 3]);
}

UpAxis judgeUp(const Model& model) {
  constexpr double kLeastBase = 0.05;
  const UpAxis custom = model.conventionalUp;
  const UpAxis other = custom == UpAxis::Y ? UpAxis::Z : UpAxis::Y;
  if (std::isinf(model.trustInUp)) return custom;
  if (isSurveyedWithZUp(model.placement)) return UpAxis::Z;
  const Stance rival = StanceMeter(model, static_cast<int>(other)).run();
  // A flat side that its opposite mirrors is as likely a wall as a base.
  const bool hasBase = rival.base >= kLeastBase && rival.top <= rival.base / 2;
  const bool hasWalls = isBuilding(rival, static_cast<int>(other));
  const bool hasGround = isSite(rival, model.placement, static_cast<int>(other));
  if (!hasBase && !hasWalls && !hasGround) return custom;
  const Stance usual = StanceMeter(model, static_cast<int>(custom)).run();
  if ((hasBase && rival.base > model.trustInUp * usual.low) || (hasGround && usual.base < kLeastBase))
    return other;
  // On its side a building has level faces too, but its opposite wall mirrors them.
  const double footing =
      std::max((rival.base > 0.4 ? usual.low : usual.base) - usual.top, usual.feet - usual.heads);
  return hasWalls && rival.feet > model.trustInUp * std::max(footing, 0.2) ? other : custom;
}

}  // namespace

UpAxis guessUp(const Model& model) {
  return model.memo.get("up", [&] { return judgeUp(model); });
}

}  // namespace ssao
