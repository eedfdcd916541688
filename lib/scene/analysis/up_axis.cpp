#include "scene/analysis/up_axis.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <glm/geometric.hpp>

#include "core/base/parallel.h"
#include "scene/geometry/aabb.h"

namespace ssao {
namespace {

// Heights above the model's lowest point, as fractions of its total height.
constexpr double kBaseHeight = 0.02;
constexpr double kNearBaseHeight = 0.15;

constexpr double kHorizontalCosine = 0.97;  // A face within 14 degrees of horizontal counts as horizontal.

/// Measurements of how a model would stand if a given axis were up.
struct UpAxisEvidence {
  // The fractions of the model's footprint that horizontal faces cover.
  double baseCover = 0;  ///< At the very bottom: a flat base, or a ground sheet.
  double lowCover = 0;   ///< Near the bottom, as under something on short legs.
  double topCover = 0;   ///< Near the top.

  // The fractions of the footprint's perimeter along which vertical walls reach the very bottom and the very
  // top.
  double wallBottoms = 0;
  double wallTops = 0;

  // The fractions of the footprint that lie under a possible roof, and under the sloping part of that roof.
  double roofCover = 0;
  double pitchedRoofCover = 0;
  /// The sum of the directions of the walls' bottom edges, with each angle multiplied by four. Walls at right
  /// angles then add up, and those of a ring cancel.
  std::complex<double> wallDirections;
  /// The bounds of the walls' bottom edges, as fractions of the model's size along each axis.
  Aabb wallBounds;

  void add(const UpAxisEvidence& other) {
    for (const auto field : {&UpAxisEvidence::baseCover, &UpAxisEvidence::lowCover, &UpAxisEvidence::topCover,
                             &UpAxisEvidence::wallBottoms, &UpAxisEvidence::wallTops,
                             &UpAxisEvidence::roofCover, &UpAxisEvidence::pitchedRoofCover})
      this->*field = std::min(this->*field + other.*field, 1.0);
    wallBounds = wallBounds.unionWith(other.wallBounds);
    wallDirections += other.wallDirections;
  }
};

/// Gathers the evidence for one candidate up axis from all the triangles of a model.
class UpAxisAnalyser {
 public:
  UpAxisAnalyser(const Model& model, int axis)
      : model_(model),
        axis_(axis),
        size_(2.0 * model.placement.toModelSpace(model.placement.boundsMax)),
        footprint_(size_[(axis + 1) % 3] * size_[(axis + 2) % 3]),
        perimeter_(2 * (size_[(axis + 1) % 3] + size_[(axis + 2) % 3])) {}

  [[nodiscard]] UpAxisEvidence run() const {
    constexpr std::size_t kTrianglesPerTask = 1U << 16U;
    if (!(footprint_ > 0 && size_[axis_] > 0)) return {};
    std::vector<UpAxisEvidence> parts(model_.triangleCount / kTrianglesPerTask + 1);
    parallelRanges(model_.triangleCount, kTrianglesPerTask, [&](std::size_t first, std::size_t end) {
      UpAxisEvidence part;
      for (std::size_t triangle = first; triangle < end; ++triangle) add(triangle, part);
      parts[first / kTrianglesPerTask] = part;
    });
    UpAxisEvidence whole;
    for (const UpAxisEvidence& part : parts) whole.add(part);
    return whole;
  }

 private:
  /// Returns a point's height, from 0 at the bottom of the model to 1 at its top.
  [[nodiscard]] double relativeHeight(const glm::dvec3& point) const {
    return point[axis_] / size_[axis_] + 0.5;
  }

  void add(std::size_t triangle, UpAxisEvidence& evidence) const {
    constexpr double kVerticalCosine = 0.05;     // Within 3 degrees of vertical.
    constexpr double kSteepestRoofCosine = 0.4;  // A slope of 66 degrees.
    const auto [a, b, c] = model_.trianglePositions(triangle);
    const std::array<glm::dvec3, 3> corners = {a, b, c};
    const glm::dvec3 normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]) / 2.0;
    const double area = glm::length(normal);
    const double projectedArea = std::abs(normal[axis_]);
    if (projectedArea < kVerticalCosine * area) return addWall(corners, evidence);
    const double fraction = projectedArea / footprint_;
    const double height = relativeHeight((corners[0] + corners[1] + corners[2]) / 3.0);
    const bool isHorizontal = projectedArea >= kHorizontalCosine * area;
    if (isHorizontal && std::abs(relativeHeight(corners[0]) - 0.5) >= 0.5 - kNearBaseHeight) {
      evidence.baseCover += height < kBaseHeight ? fraction : 0;
      evidence.lowCover += height < kNearBaseHeight ? fraction : 0;
      evidence.topCover += height > 1 - kNearBaseHeight ? fraction : 0;
    }
    if (height < 2 * kNearBaseHeight || projectedArea < kSteepestRoofCosine * area) return;
    evidence.roofCover += fraction;
    evidence.pitchedRoofCover += isHorizontal ? 0 : fraction;
  }

  /// Adds a vertical triangle. To count as a wall, it must rise well above the edge that it stands on, which
  /// the rim of a slab does not.
  void addWall(const std::array<glm::dvec3, 3>& corners, UpAxisEvidence& evidence) const {
    for (std::size_t i = 0; i < 3; ++i) {
      const glm::dvec3& from = corners[i];
      const glm::dvec3& to = corners[(i + 1) % 3];
      const auto [lower, upper] = std::minmax({relativeHeight(from), relativeHeight(to)});
      const double apex = relativeHeight(corners[(i + 2) % 3]);
      const double length = glm::distance(from, to) / perimeter_;
      if (lower > 1 - kBaseHeight && apex < 1 - kBaseHeight) evidence.wallTops += length;
      if (upper >= kBaseHeight || apex < kNearBaseHeight) continue;
      evidence.wallBottoms += length;
      evidence.wallDirections +=
          std::polar(length, 4 * std::atan2((to - from)[(axis_ + 1) % 3], (to - from)[(axis_ + 2) % 3]));
      evidence.wallBounds.add(from / size_);
      evidence.wallBounds.add(to / size_);
    }
  }

  const Model& model_;
  int axis_;
  glm::dvec3 size_;
  double footprint_;
  double perimeter_;
};

/// Returns whether the model looks like a building. That needs walls at right angles along at least half of
/// its perimeter, under a roof that a plain box lacks: one that slopes, one that overhangs, or several at
/// different heights.
bool isBuilding(const UpAxisEvidence& evidence, int axis) {
  constexpr double kInset = 0.98;  // Walls within this fraction of the extent leave eaves of 1% on each side.
  const glm::dvec3 walls = evidence.wallBounds.extent();
  const bool overhangs = std::max(walls[(axis + 1) % 3], walls[(axis + 2) % 3]) < kInset;
  const bool hasRightAngles = !(std::abs(evidence.wallDirections) < evidence.wallBottoms / 2);
  if (evidence.wallBottoms < 0.5 || !hasRightAngles || evidence.roofCover < 0.25) return false;
  const bool fewWallsReachTop = evidence.wallTops < evidence.wallBottoms / 2;
  // A model with a floor could be any box, so it also needs a pitched roof.
  const bool hasFloor = evidence.baseCover > 0.4;
  if (hasFloor)
    return evidence.pitchedRoofCover > 0.5 && fewWallsReachTop && evidence.topCover < evidence.baseCover / 4;
  return overhangs || fewWallsReachTop;
}

/// Returns whether the model lies in survey coordinates with Z up. A survey's eastings and northings are far
/// larger than any height.
bool isSurveyedWithZUp(const Placement& placement) {
  const glm::dvec3 offset = glm::abs(placement.centre);
  return std::min(offset.x, offset.y) > std::max({1e4, 10 * placement.diagonal, 10 * offset.z});
}

/// Returns whether a point cloud looks like a piece cut from an outdoor scan with Z up. Such a piece is
/// metres across, and lies away from the origin in X and Y, and less so in Z.
bool isPieceOfScanWithZUp(const Placement& placement) {
  const glm::dvec3 gap = glm::abs(glm::clamp(glm::dvec3(0), placement.boundsMin, placement.boundsMax));
  return placement.diagonal > 3 && std::min(gap.x, gap.y) > 0.01 * placement.diagonal && gap.z < gap.y / 2;
}

/// Returns whether the model looks like a site with its ground: it is far wider than it is high, and a sheet
/// lies under nearly all of it.
bool isTerrain(const UpAxisEvidence& evidence, const Placement& placement, int axis) {
  const glm::dvec3 size = placement.boundsMax - placement.boundsMin;
  return evidence.lowCover > 0.8 && evidence.topCover <= evidence.lowCover / 2 &&
         size[axis] < 0.4 * std::min(size[(axis + 1) % 3], size[(axis + 2) % 3]);
}

UpAxis estimateUpAxis(const Model& model) {
  constexpr double kMinBaseCover = 0.05;
  const UpAxis conventional = model.conventionalUp;
  const UpAxis other = conventional == UpAxis::Y ? UpAxis::Z : UpAxis::Y;
  if (std::isinf(model.upOverrideRatio)) return conventional;
  if (isSurveyedWithZUp(model.placement) || (model.hasPoints() && isPieceOfScanWithZUp(model.placement)))
    return UpAxis::Z;
  const UpAxisEvidence rival = UpAxisAnalyser(model, static_cast<int>(other)).run();
  // A flat side is as likely to be a wall as a base if the opposite side is flat too.
  const bool hasBase = rival.baseCover >= kMinBaseCover && rival.topCover <= rival.baseCover / 2;
  const bool hasWalls = isBuilding(rival, static_cast<int>(other));
  const bool hasGround = isTerrain(rival, model.placement, static_cast<int>(other));
  if (!hasBase && !hasWalls && !hasGround) return conventional;
  const UpAxisEvidence usual = UpAxisAnalyser(model, static_cast<int>(conventional)).run();
  if ((hasBase && rival.baseCover > model.upOverrideRatio * usual.lowCover) ||
      (hasGround && usual.baseCover < kMinBaseCover))
    return other;
  // A building on its side has horizontal faces too, but its opposite wall matches them. Only what the bottom
  // has in excess of the top supports the conventional axis.
  const double footing = std::max((rival.baseCover > 0.4 ? usual.lowCover : usual.baseCover) - usual.topCover,
                                  usual.wallBottoms - usual.wallTops);
  return hasWalls && rival.wallBottoms > model.upOverrideRatio * std::max(footing, 0.2) ? other
                                                                                        : conventional;
}

}  // namespace

UpAxis guessUpAxis(const Model& model) {
  if (model.inheritedUp) return *model.inheritedUp;
  return model.memo.get("up", [&] { return estimateUpAxis(model); });
}

}  // namespace ssao
