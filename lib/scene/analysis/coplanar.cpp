// Triangles are hashed into cells by their plane equations. The triangles of each cell are then split
// spatially until few are left, and those are tested for overlap in pairs.

#include "scene/analysis/coplanar.h"

#include <algorithm>
#include <array>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec4.hpp>
#include <map>
#include <span>

#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"

namespace ssao {
namespace {

using Index = std::uint32_t;
using TriangleCorners = std::array<glm::dvec3, 3>;
using TrianglePairs = std::vector<std::pair<Index, Index>>;
constexpr double kCoplanarTolerance = CoplanarOrder::kTolerance;

struct Overlaps {
  TrianglePairs coplanar;
  TrianglePairs opposed;  ///< Pairs that face in opposite directions, within the surface tolerance.
};

TriangleCorners loadCorners(const Triangles& in, std::size_t triangle) {
  const Index* indices = &in.corners.position[3 * triangle];
  return {in.positions[indices[0]], in.positions[indices[1]], in.positions[indices[2]]};
}

glm::dvec3 computeAreaVector(const TriangleCorners& corners) {
  return glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
}

/// Calls `add` with the hash of the cell that holds the triangle's plane, and of each neighbouring cell that
/// rounding could have put it in. The cells form a 4D grid over the plane's normal and offset.
template <typename Add>
void forEachPlaneCell(const TriangleCorners& corners, const Add& add) {
  constexpr double kCellsPerUnit = 128;
  constexpr double kMargin = 0.03;  // As a fraction of a cell.
  glm::dvec3 normal = computeAreaVector(corners);
  const double length = glm::length(normal);
  if (length < kCoplanarTolerance * kCoplanarTolerance) return;
  // Flip the normal toward a fixed direction, so that both windings give the same plane. The direction is
  // oblique, so that no ordinary wall's normal is perpendicular to it.
  normal *= (glm::dot(normal, glm::dvec3(0.3183, 0.8041, 0.5021)) < 0 ? -1 : 1) / length;
  const glm::dvec4 planeInCells = glm::dvec4(normal, glm::dot(normal, corners[0])) * kCellsPerUnit + 0.5;
  const glm::ivec4 low(glm::floor(planeInCells - kMargin));
  const glm::ivec4 high(glm::floor(planeInCells + kMargin));
  unsigned straddled = 0;
  for (int axis = 0; axis < 4; ++axis) straddled |= (low[axis] != high[axis] ? 1U : 0U) << axis;
  // Visit every subset of the axes along which the plane straddles two cells.
  for (unsigned choice = straddled;; choice = (choice - 1) & straddled) {
    std::uint64_t hash = 0;
    for (int axis = 0; axis < 4; ++axis)
      hash = (hash + static_cast<unsigned>(((choice >> axis & 1U) != 0 ? high : low)[axis])) *
             0x9E3779B97F4A7C15;
    add(static_cast<Index>(hash >> 32U));
    if (choice == 0) return;
  }
}

/// Returns whether all of `second` lies outside one of the edges of `first`, within the tolerance. `normal`
/// is the normal of `first`.
bool hasSeparatingEdge(const TriangleCorners& first, const TriangleCorners& second,
                       const glm::dvec3& normal) {
  for (std::size_t i = 0; i < 3; ++i) {
    const glm::dvec3 inward = glm::cross(normal, first[(i + 1) % 3] - first[i]);
    double deepest = 0;
    for (const glm::dvec3& corner : second) deepest = std::max(deepest, glm::dot(corner - first[i], inward));
    if (deepest * deepest <= 4 * kCoplanarTolerance * kCoplanarTolerance * glm::dot(inward, inward))
      return true;
  }
  return false;
}

/// Finds the overlapping pairs among the triangles of a cell.
class OverlapFinder {
 public:
  OverlapFinder(const Triangles& in, bool hasDoubledFaces, Overlaps& found)
      : triangles_(in), hasDoubledFaces_(hasDoubledFaces), found_(found) {}

  /// Searches one cell. The low 32 bits of each entry are a triangle.
  void searchCell(std::span<const std::uint64_t> entries) {
    std::vector<TriangleBounds> boxes;
    for (const std::uint64_t entry : entries) {
      const TriangleCorners c = loadCorners(triangles_, static_cast<Index>(entry));
      boxes.push_back({glm::min(glm::min(c[0], c[1]), c[2]), glm::max(glm::max(c[0], c[1]), c[2]),
                       static_cast<Index>(entry)});
    }
    const glm::dvec3 normal = glm::normalize(computeAreaVector(loadCorners(triangles_, boxes[0].triangle)));
    slack_ = glm::vec3(glm::abs(normal)) * triangles_.placement.surfaceTolerance();
    // Limit the pair tests: thousands of slivers that fan out from one point cannot be split apart.
    budget_ = 256 * boxes.size() + 100'000;
    search(boxes);
  }

 private:
  struct TriangleBounds {
    glm::vec3 min;
    glm::vec3 max;
    Index triangle;
  };

  void search(std::vector<TriangleBounds>& boxes) {
    constexpr std::size_t kLeafSize = 24;
    if (boxes.size() > kLeafSize) {
      auto halves = split(boxes);
      // A split is useful if it duplicates fewer than half of the boxes, and both halves shrink.
      const bool duplicatesFew = halves[0].size() + halves[1].size() < boxes.size() * 3 / 2;
      if (duplicatesFew && !halves[0].empty() && !halves[1].empty() &&
          std::max(halves[0].size(), halves[1].size()) < boxes.size()) {
        release(boxes);
        for (auto& half : halves) search(half);
        return;
      }
    }
    for (std::size_t i = 0; i < boxes.size(); ++i) {
      for (std::size_t j = i + 1; j < boxes.size() && budget_ > 0; ++j, --budget_) {
        const glm::vec3 shared = glm::min(boxes[i].max, boxes[j].max) - glm::max(boxes[i].min, boxes[j].min);
        // Neighbours in a grid touch only along a line, whereas a real overlap extends along two axes.
        const glm::ivec3 spans(glm::greaterThan(shared, glm::vec3(CoplanarOrder::kTolerance)));
        if (spans.x + spans.y + spans.z >= 2) testPair(boxes[i].triangle, boxes[j].triangle);
      }
    }
  }

  /// Splits the boxes at the median of their centres, along the axis on which those spread most. A box that
  /// crosses the cut goes into both halves.
  [[nodiscard]] std::array<std::vector<TriangleBounds>, 2> split(std::vector<TriangleBounds>& boxes) const {
    glm::vec3 low = boxes[0].min + boxes[0].max;
    glm::vec3 high = low;
    for (const TriangleBounds& box : boxes) {
      low = glm::min(low, box.min + box.max);
      high = glm::max(high, box.min + box.max);
    }
    const glm::vec3 spread = high - low;
    int axis = spread.x > spread.y ? 0 : 1;
    if (spread.z > spread[axis]) axis = 2;
    const auto middle = boxes.begin() + std::ssize(boxes) / 2;
    std::nth_element(boxes.begin(), middle, boxes.end(),
                     [&](const TriangleBounds& a, const TriangleBounds& b) {
                       return a.min[axis] + a.max[axis] < b.min[axis] + b.max[axis];
                     });
    const float cut = (middle->min[axis] + middle->max[axis]) / 2;
    std::array<std::vector<TriangleBounds>, 2> halves;
    for (const TriangleBounds& box : boxes) {
      if (box.min[axis] <= cut + slack_[axis]) halves[0].push_back(box);
      if (box.max[axis] > cut) halves[1].push_back(box);
    }
    return halves;
  }

  void testPair(Index first, Index second) {
    TriangleCorners large = loadCorners(triangles_, first);
    TriangleCorners small = loadCorners(triangles_, second);
    glm::dvec3 largeNormal = computeAreaVector(large);
    glm::dvec3 smallNormal = computeAreaVector(small);
    const bool areOpposed = glm::dot(largeNormal, smallNormal) < 0;
    if (glm::dot(largeNormal, largeNormal) < glm::dot(smallNormal, smallNormal)) {
      std::swap(large, small);
      std::swap(largeNormal, smallNormal);
    }
    if (hasSeparatingEdge(large, small, largeNormal) || hasSeparatingEdge(small, large, smallNormal)) return;
    const glm::dvec3 unit = glm::normalize(largeNormal);
    double gap = 0;
    for (const glm::dvec3& corner : small) gap = std::max(gap, std::abs(glm::dot(corner - large[0], unit)));
    const bool isDoubledBack = areOpposed && hasDoubledFaces_;
    if (gap <= kCoplanarTolerance && !isDoubledBack) found_.coplanar.emplace_back(first, second);
    // In a doubled mesh, every back face is already pushed back by enough to cover a gap of mere rounding.
    constexpr double kRounding = 5e-7;
    if (areOpposed && gap <= triangles_.placement.surfaceTolerance() && !(isDoubledBack && gap < kRounding))
      found_.opposed.emplace_back(first, second);
  }

  const Triangles& triangles_;
  bool hasDoubledFaces_;
  Overlaps& found_;
  glm::vec3 slack_{};  ///< How far apart back-to-back faces in the cell's plane may be, along each axis.
  std::size_t budget_ = 0;
};

Overlaps findOverlaps(const Triangles& in, bool hasDoubledFaces) {
  constexpr std::size_t kTrianglesPerTask = 1U << 16U;
  // The cells are divided into shards, which are sorted and searched in parallel.
  constexpr std::size_t kShardCount = 256;
  using Entries = std::vector<std::uint64_t>;  // The high 32 bits are a cell's hash, and the low a triangle.
  std::vector<std::array<Entries, kShardCount>> ranges((in.count() + kTrianglesPerTask - 1) /
                                                       kTrianglesPerTask);
  parallelRanges(in.count(), kTrianglesPerTask, [&](std::size_t first, std::size_t end) {
    for (std::size_t triangle = first; triangle < end; ++triangle) {
      forEachPlaneCell(loadCorners(in, triangle), [&](std::uint64_t cell) {
        ranges[first / kTrianglesPerTask][cell >> 24U].push_back(cell << 32U | triangle);
      });
    }
  });
  std::vector<Overlaps> found(kShardCount);
  parallelFor(kShardCount, [&](std::size_t shard) {
    Entries entries;
    for (auto& range : ranges) {
      entries.insert(entries.end(), range[shard].begin(), range[shard].end());
      release(range[shard]);
    }
    std::sort(entries.begin(), entries.end());
    OverlapFinder finder(in, hasDoubledFaces, found[shard]);
    for (auto first = entries.begin(); first != entries.end();) {
      const auto end = std::find_if(first, entries.end(),
                                    [&](std::uint64_t entry) { return entry >> 32U != *first >> 32U; });
      if (end - first > 1) finder.searchCell({first, end});
      first = end;
    }
  });
  Overlaps all;
  for (const auto& [coplanar, opposed] : found) {
    all.coplanar.insert(all.coplanar.end(), coplanar.begin(), coplanar.end());
    all.opposed.insert(all.opposed.end(), opposed.begin(), opposed.end());
  }
  return all;
}

/// Marks opposed faces as back to back if they cover each other, which makes their area vectors cancel. A
/// sign that is wound against its wall does not cover the wall, and is not marked. Returns whether it marked
/// any.
bool markBackToBack(const Triangles& in, const TrianglePairs& opposed, Buffer<CoplanarOrder>& orders) {
  constexpr double kMaxUncoveredFraction = 0.01;
  DisjointSets joined(in.count());
  std::vector<Index> triangles;
  for (const auto& [first, second] : opposed) {
    joined.join(first, second);
    triangles.insert(triangles.end(), {first, second});
  }
  std::sort(triangles.begin(), triangles.end());
  triangles.erase(std::unique(triangles.begin(), triangles.end()), triangles.end());
  std::vector<Index> groups = triangles;
  std::vector<glm::dvec4> sums(joined.numberSets(groups), glm::dvec4(0));
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    const glm::dvec3 area = computeAreaVector(loadCorners(in, triangles[i]));
    sums[groups[i]] += glm::dvec4(area, glm::length(area));
  }
  bool any = false;
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    const glm::dvec4& sum = sums[groups[i]];
    const bool areasCancel = glm::length(glm::dvec3(sum)) < kMaxUncoveredFraction * sum.w;
    orders[triangles[i]].isBackToBack = areasCancel;
    any |= areasCancel;
  }
  return any;
}

}  // namespace

Buffer<CoplanarOrder> findCoplanarOrder(const Triangles& triangles, bool hasDoubledFaces) {
  Overlaps found = findOverlaps(triangles, hasDoubledFaces);
  TrianglePairs& overlaps = found.coplanar;
  if (overlaps.empty() && found.opposed.empty()) return {};
  Buffer<CoplanarOrder> orders(triangles.count(), CoplanarOrder{});
  if (!markBackToBack(triangles, found.opposed, orders) && overlaps.empty()) return {};
  // The two sides of a back-to-back pair need no layers, since the one that faces the camera is drawn.
  std::erase_if(overlaps, [&](const auto& pair) {
    return orders[pair.first].isBackToBack &&
           glm::dot(computeAreaVector(loadCorners(triangles, pair.first)),
                    computeAreaVector(loadCorners(triangles, pair.second))) < 0;
  });
  // This key sorts triangles into the file's order: by the first face of their run, and then by their index.
  const auto fileRank = [&](Index triangle) {
    const auto after = std::partition_point(triangles.fileOrder.begin(), triangles.fileOrder.end(),
                                            [&](const auto& run) { return run.first <= triangle; });
    return std::uint64_t{std::prev(after)->second} << 32U | triangle;
  };
  std::vector<std::pair<std::uint64_t, std::uint64_t>> laterAndEarlier;
  laterAndEarlier.reserve(overlaps.size());
  for (const auto& [first, second] : overlaps)
    laterAndEarlier.emplace_back(std::max(fileRank(first), fileRank(second)),
                                 std::min(fileRank(first), fileRank(second)));
  std::sort(laterAndEarlier.begin(), laterAndEarlier.end());

  DisjointSets groups(triangles.count());
  for (const auto& [later, earlier] : laterAndEarlier) {
    CoplanarOrder& above = orders[static_cast<Index>(later)];
    const CoplanarOrder& below = orders[static_cast<Index>(earlier)];
    above.layer = std::min(std::max<int>(above.layer, below.layer + 1), CoplanarOrder::kTopLayer);
    groups.join(static_cast<Index>(later), static_cast<Index>(earlier));
  }
  std::map<Index, std::uint8_t> numbers;
  for (const auto& [first, second] : overlaps)
    orders[first].group = orders[second].group =
        numbers.try_emplace(groups.findRoot(first), 1 + numbers.size() % 255).first->second;
  return orders;
}

}  // namespace ssao
