#include "scene/geometry/fill_outline.h"

#include <algorithm>
#include <map>

#include "core/base/parallel.h"

namespace ssao {
namespace {

double bottomOf(const OutlineSegment& segment) {
  return std::min(segment.from.y, segment.to.y);
}

double topOf(const OutlineSegment& segment) {
  return std::max(segment.from.y, segment.to.y);
}

double xAt(const OutlineSegment& segment, double y) {
  return segment.from.x +
         (segment.to.x - segment.from.x) * ((y - segment.from.y) / (segment.to.y - segment.from.y));
}

/// Sweeps a horizontal line upward, and keeps a trapezoid open for as long as the same two segments bound it.
class OutlineSweep {
 public:
  /// Goes on from the height `y` to at most `end`, and returns the height reached, which is lower if segments
  /// cross.
  double advance(std::vector<const OutlineSegment*>& active, double y, double end) {
    const double nearBottom = y + (end - y) * 1e-3;
    std::ranges::sort(active, {}, [&](const OutlineSegment* segment) {
      return std::pair(xAt(*segment, nearBottom), segment);
    });
    const double top = end;
    for (std::size_t i = 0; i + 1 < active.size(); ++i) {
      const double gapBelow = xAt(*active[i + 1], nearBottom) - xAt(*active[i], nearBottom);
      const double gapAbove = xAt(*active[i + 1], top) - xAt(*active[i], top);
      if (gapAbove < -1e-7)
        end = std::min(end, nearBottom + (top - nearBottom) * gapBelow / (gapBelow - gapAbove));
    }
    std::map<Sides, double> stillOpen;
    int winding = 0;
    const OutlineSegment* left = nullptr;
    for (const OutlineSegment* segment : active) {
      const bool wasInside = winding > 0;
      winding += segment->to.y < segment->from.y ? 1 : -1;
      if (!wasInside && winding > 0) left = segment;
      if (!wasInside || winding > 0) continue;
      const auto earlier = open_.extract({left, segment});
      stillOpen[{left, segment}] = earlier ? earlier.mapped() : y;
    }
    closeAll(y);
    open_ = std::move(stillOpen);
    return end > y ? end : top;
  }

  void closeAll(double top) {
    for (const auto& [sides, bottom] : open_) {
      const auto corner = [](const OutlineSegment* side, double y) { return glm::dvec2(xAt(*side, y), y); };
      const std::array corners = {corner(sides.first, bottom), corner(sides.second, bottom),
                                  corner(sides.second, top), corner(sides.first, top)};
      if (corners[1].x > corners[0].x) triangles.push_back({corners[0], corners[1], corners[2]});
      if (corners[2].x > corners[3].x) triangles.push_back({corners[0], corners[2], corners[3]});
    }
  }

  std::vector<std::array<glm::dvec2, 3>> triangles;

 private:
  using Sides = std::pair<const OutlineSegment*, const OutlineSegment*>;

  std::map<Sides, double> open_;  ///< The height at which each open trapezoid starts.
};

}  // namespace

std::vector<std::array<glm::dvec2, 3>> fillOutline(std::vector<OutlineSegment> segments) {
  std::erase_if(segments, [](const OutlineSegment& segment) { return segment.from.y == segment.to.y; });
  std::ranges::stable_sort(segments, {}, bottomOf);
  std::vector<double> heights;
  for (const OutlineSegment& segment : segments)
    heights.insert(heights.end(), {segment.from.y, segment.to.y});
  std::ranges::sort(heights);
  heights.erase(std::unique(heights.begin(), heights.end()), heights.end());
  OutlineSweep sweep;
  std::vector<const OutlineSegment*> active;
  auto next = segments.begin();
  for (std::size_t i = 0; i + 1 < heights.size(); ++i) {
    throwIfCancelled();
    std::erase_if(active, [&](const OutlineSegment* segment) { return topOf(*segment) <= heights[i]; });
    for (; next != segments.end() && bottomOf(*next) <= heights[i]; ++next) active.push_back(&*next);
    for (double y = heights[i]; y < heights[i + 1];) y = sweep.advance(active, y, heights[i + 1]);
  }
  if (!heights.empty()) sweep.closeAll(heights.back());
  return std::move(sweep.triangles);
}

}  // namespace ssao
