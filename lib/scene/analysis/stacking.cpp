#include "scene/analysis/stacking.h"

#include <algorithm>
#include <array>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec4.hpp>
#include <map>
#include <span>

#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"

// Triangles are sorted into cells by their planes. Those of a cell are then split by place until few are
// left, and tested in pairs.

namespace ssao {
namespace {

using Index = std::uint32_t;
using Corners3 = std::array<glm::dvec3, 3>;
using Pairs = std::vector<std::pair<Index, Index>>;
constexpr double kTolerance = Stacking::kTolerance;

struct Overlaps {
  Pairs coplanar;
  Pairs opposed;  ///< Wound against each other, and within the surface tolerance.
};

Corners3 cornersOf(const Triangles& in, std::size_t triangle) {
  const Index* indices = &in.corners.position[3 * triangle];
  return {in.positions[indices[0]], in.positions[indices[1]], in.positions[indices[2]]};
}

glm::dvec3 twiceAreaOf(const Corners3& corners) {
  return glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
}

/// Calls `add` with the hash of each cell that the triangle's plane is in, or so near to that rounding could
/// put it there.
template <typename Add>
void forEachCell(const Corners3& corners, const Add& add) {
  constexpr double kCellsInUnit = 128;
  constexpr double kMargin = 0.03;  // Of a cell.
  glm::dvec3 normal = twiceAreaOf(corners);
  const double length = glm::length(normal);
  if (length < kTolerance * kTolerance) return;
  // Either winding gives the same plane. No ordinary wall is at right angles to this direction.
  normal *= (glm::dot(normal, glm::dvec3(0.3183, 0.8041, 0.5021)) < 0 ? -1 : 1) / length;
  const glm::dvec4 place = glm::dvec4(normal, glm::dot(normal, corners[0])) * kCellsInUnit + 0.5;
  const glm::ivec4 low(glm::floor(place - kMargin));
  const glm::ivec4 high(glm::floor(place + kMargin));
  unsigned straddled = 0;
  for (int axis = 0; axis < 4; ++axis) straddled |= (low[axis] != high[axis] ? 1U : 0U) << axis;
  for (unsigned choice = straddled;; choice = (choice - 1) & straddled) {
    std::uint64_t hash = 0;
    for (int axis = 0; axis < 4; ++axis)
      hash = (hash + static_cast<unsigned>(((choice >> axis & 1U) != 0 ? high : low)[axis])) *
             0x9E3779B97F4A7C15;
    add(static_cast<Index>(hash >> 32U));
    if (choice == 0) return;
  }
}

/// Whether one of the first triangle's edges has all of the second outside it, give or take the tolerance.
bool separates(const Corners3& first, const Corners3& second, const glm::dvec3& normal) {
  for (std::size_t i = 0; i < 3; ++i) {
    const glm::dvec3 inward = glm::cross(normal, first[(i + 1) % 3] - first[i]);
    double deepest = 0;
    for (const glm::dvec3& corner : second) deepest = std::max(deepest, glm::dot(corner - first[i], inward));
    if (deepest * deepest <= 4 * kTolerance * kTolerance * glm::dot(inward, inward)) return true;
  }
  return false;
}

class PairFinder {
 public:
  PairFinder(const Triangles& in, bool hasDoubledFaces, Overlaps& found)
      : in_(in), hasDoubledFaces_(hasDoubledFaces), found_(found) {}

  void searchCell(std::span<const std::uint64_t> entries) {
    std::vector<Box> boxes;
    for (const std::uint64_t entry : entries) {
      const Corners3 c = cornersOf(in_, static_cast<Index>(entry));
      boxes.push_back({glm::min(glm::min(c[0], c[1]), c[2]), glm::max(glm::max(c[0], c[1]), c[2]),
                       static_cast<Index>(entry)});
    }
    const glm::dvec3 normal = glm::normalize(twiceAreaOf(cornersOf(in_, boxes[0].triangle)));
    slack_ = glm::vec3(glm::abs(normal)) * in_.placement.surfaceTolerance();
    // Thousands of slivers that fan out from one point cannot be split apart, and must not take for ever.
    budget_ = 256 * boxes.size() + 100'000;
    search(boxes);
  }

 private:
  struct Box {
    glm::vec3 low;
    glm::vec3 high;
    Index triangle;
  };

  void search(std::vector<Box>& boxes) {
    constexpr std::size_t kFew = 24;
    if (boxes.size() > kFew) {
      auto halves = split(boxes);
      if (halves[0].size() + halves[1].size() < boxes.size() * 3 / 2 && !halves[0].empty() &&
          !halves[1].empty() && std::max(halves[0].size(), halves[1].size()) < boxes.size()) {
        release(boxes);
        for (auto& half : halves) search(half);
        return;
      }
    }
    for (std::size_t i = 0; i < boxes.size(); ++i) {
      for (std::size_t j = i + 1; j < boxes.size() && budget_ > 0; ++j, --budget_) {
        const glm::vec3 shared =
            glm::min(boxes[i].high, boxes[j].high) - glm::max(boxes[i].low, boxes[j].low);
        // Neighbours in a grid touch along a line, and an overlap spans two axes.
        const glm::ivec3 spans(glm::greaterThan(shared, glm::vec3(Stacking::kTolerance)));
        if (spans.x + spans.y + spans.z >= 2) test(boxes[i].triangle, boxes[j].triangle);
      }
    }
  }

  /// At the median of the centres, along their widest axis. A box across the cut is in both halves.
  [[nodiscard]] std::array<std::vector<Box>, 2> split(std::vector<Box>& boxes) const {
    glm::vec3 low = boxes[0].low + boxes[0].high;
    glm::vec3 high = low;
    for (const Box& box : boxes) {
      low = glm::min(low, box.low + box.high);
      high = glm::max(high, box.low + box.high);
    }
    const glm::vec3 spread = high - low;
    int axis = spread.x > spread.y ? 0 : 1;
    if (spread.z > spread[axis]) axis = 2;
    const auto middle = boxes.begin() + std::ssize(boxes) / 2;
    std::nth_element(boxes.begin(), middle, boxes.end(), [&](const Box& a, const Box& b) {
      return a.low[axis] + a.high[axis] < b.low[axis] + b.high[axis];
    });
    const float cut = (middle->low[axis] + middle->high[axis]) / 2;
    std::array<std::vector<Box>, 2> halves;
    for (const Box& box : boxes) {
      if (box.low[axis] <= cut + slack_[axis]) halves[0].push_back(box);
      if (box.high[axis] > cut) halves[1].push_back(box);
    }
    return halves;
  }

  void test(Index first, Index second) {
    Corners3 large = cornersOf(in_, first);
    Corners3 small = cornersOf(in_, second);
    glm::dvec3 largeNormal = twiceAreaOf(large);
    glm::dvec3 smallNormal = twiceAreaOf(small);
    const bool areOpposed = glm::dot(largeNormal, smallNormal) < 0;
    if (glm::dot(largeNormal, largeNormal) < glm::dot(smallNormal, smallNormal)) {
      std::swap(large, small);
      std::swap(largeNormal, smallNormal);
    }
    if (separates(large, small, largeNormal) || separates(small, large, smallNormal)) return;
    const glm::dvec3 unit = glm::normalize(largeNormal);
    double gap = 0;
    for (const glm::dvec3& corner : small) gap = std::max(gap, std::abs(glm::dot(corner - large[0], unit)));
    const bool isReverse = areOpposed && hasDoubledFaces_;
    if (gap <= kTolerance && !isReverse) found_.coplanar.emplace_back(first, second);
    // In a doubled mesh, every back gives way by enough for a gap of mere rounding.
    constexpr double kRounding = 5e-7;
    if (areOpposed && gap <= in_.placement.surfaceTolerance() && !(isReverse && gap < kRounding))
      found_.opposed.emplace_back(first, second);
  }

  const Triangles& in_;
  bool hasDoubledFaces_;
  Overlaps& found_;
  glm::vec3 slack_{};  ///< How far apart twins in the cell's plane may be along each axis.
  std::size_t budget_ = 0;
};

Overlaps findOverlaps(const Triangles& in, bool hasDoubledFaces) {
  constexpr std::size_t kStep = 1U << 16U;
  constexpr std::size_t kShares = 256;         // Of the cells, each sorted and searched on its own.
  using Entries = std::vector<std::uint64_t>;  // A cell, then a triangle.
  std::vector<std::array<Entries, kShares>> ranges((in.count() + kStep - 1) / kStep);
  parallelRanges(in.count(), kStep, [&](std::size_t first, std::size_t end) {
    for (std::size_t triangle = first; triangle < end; ++triangle) {
      forEachCell(cornersOf(in, triangle), [&](std::uint64_t cell) {
        ranges[first / kStep][cell >> 24U].push_back(cell << 32U | triangle);
      });
    }
  });
  std::vector<Overlaps> found(kShares);
  parallelFor(kShares, [&](std::size_t share) {
    Entries entries;
    for (auto& range : ranges) {
      entries.insert(entries.end(), range[share].begin(), range[share].end());
      release(range[share]);
    }
    std::sort(entries.begin(), entries.end());
    PairFinder finder(in, hasDoubledFaces, found[share]);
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

/// Opposed faces are twins if they cover each other, so that their areas cancel. Those of a sign that is
/// wound against its wall do not. Gives whether there are any.
bool markTwins(const Triangles& in, const Pairs& opposed, Buffer<Stacking>& stacking) {
  constexpr double kUncovered = 0.01;
  DisjointSets joined(in.count());
  std::vector<Index> triangles;
  for (const auto& [first, second] : opposed) {
    joined.join(first, second);
    triangles.insert(triangles.end(), {first, second});
  }
  std::sort(triangles.begin(), triangles.end());
  triangles.erase(std::unique(triangles.begin(), triangles.end()), triangles.end());
  std::vector<Index> groups = triangles;
  std::vector<glm::dvec4> sums(joined.number(groups), glm::dvec4(0));
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    const glm::dvec3 area = twiceAreaOf(cornersOf(in, triangles[i]));
    sums[groups[i]] += glm::dvec4(area, glm::length(area));
  }
  bool any = false;
  for (std::size_t i = 0; i < triangles.size(); ++i)
    any |= stacking[triangles[i]].isTwin =
        glm::length(glm::dvec3(sums[groups[i]])) < kUncovered * sums[groups[i]].w;
  return any;
}

}  // namespace

Buffer<Stacking> findStacks(const Triangles& triangles, bool hasDoubledFaces) {
  Overlaps found = findOverlaps(triangles, hasDoubledFaces);
  Pairs& overlaps = found.coplanar;
  if (overlaps.empty() && found.opposed.empty()) return {};
  Buffer<Stacking> stacking(triangles.count(), Stacking{});
  if (!markTwins(triangles, found.opposed, stacking) && overlaps.empty()) return {};
  std::erase_if(overlaps, [&](const auto& pair) {
    return stacking[pair.first].isTwin && glm::dot(twiceAreaOf(cornersOf(triangles, pair.first)),
                                                   twiceAreaOf(cornersOf(triangles, pair.second))) < 0;
  });
  // The first face of a triangle's run in the file, then the triangle: in the order of the file.
  const auto rankOf = [&](Index triangle) {
    const auto after = std::partition_point(triangles.fileOrder.begin(), triangles.fileOrder.end(),
                                            [&](const auto& run) { return run.first <= triangle; });
    return std::uint64_t{std::prev(after)->second} << 32U | triangle;
  };
  std::vector<std::pair<std::uint64_t, std::uint64_t>> laterAndEarlier;
  laterAndEarlier.reserve(overlaps.size());
  for (const auto& [first, second] : overlaps)
    laterAndEarlier.emplace_back(std::max(rankOf(first), rankOf(second)),
                                 std::min(rankOf(first), rankOf(second)));
  std::sort(laterAndEarlier.begin(), laterAndEarlier.end());

  DisjointSets stacks(triangles.count());
  for (const auto& [later, earlier] : laterAndEarlier) {
    Stacking& above = stacking[static_cast<Index>(later)];
    const Stacking& below = stacking[static_cast<Index>(earlier)];
    above.layer = std::min(std::max<int>(above.layer, below.layer + 1), Stacking::kTopLayer);
    stacks.join(static_cast<Index>(later), static_cast<Index>(earlier));
  }
  std::map<Index, std::uint8_t> numbers;
  for (const auto& [first, second] : overlaps)
    stacking[first].stack = stacking[second].stack =
        numbers.try_emplace(stacks.rootOf(first), 1 + numbers.size() % 255).first->second;
  return stacking;
}

}  // namespace ssao
