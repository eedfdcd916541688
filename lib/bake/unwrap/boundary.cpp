// The operations on a chart that need only its boundary: the test for self-overlap, and the minimal bounding
// box.

#include <algorithm>
#include <glm/common.hpp>

#include "bake/unwrap/chart.h"

namespace ssao::unwrap {
namespace {

/// One edge of a chart's boundary.
struct BoundarySegment {
  std::uint32_t corner;
  glm::dvec2 from, to;
  std::size_t loop;
  double arcLength;  ///< The distance along the loop to the start of this edge.
  double low, high;  ///< The edge's extent along the sweep direction.
};

struct BoundaryLoop {
  double length = 0;
  double area = 0;  ///< Positive if the loop runs anticlockwise, and negative for a hole.
  std::uint32_t corner = 0;
};

struct ChartBoundary {
  std::vector<BoundarySegment> segments;
  std::vector<BoundaryLoop> loops;

  explicit ChartBoundary(const Chart& chart) {
    // The direction is oblique, so that no edge of a regular grid is likely to be perpendicular to it.
    constexpr glm::dvec2 kSweepDirection(0.8253, 0.5647);
    std::vector<std::uint32_t> outgoingCorner(chart.points.size(), kNoIndex);
    for (const std::uint32_t corner : chart.boundary) outgoingCorner[chart.vertices[corner]] = corner;
    for (const std::uint32_t start : chart.boundary) {
      BoundaryLoop loop = {.corner = start};
      for (std::uint32_t vertex = chart.vertices[start]; outgoingCorner[vertex] != kNoIndex;) {
        const std::uint32_t corner = std::exchange(outgoingCorner[vertex], kNoIndex);
        const glm::dvec2& from = chart.points[vertex];
        const glm::dvec2& to = chart.points[vertex = chart.vertices[nextCorner(corner)]];
        const glm::dvec2 ends(glm::dot(from, kSweepDirection), glm::dot(to, kSweepDirection));
        segments.push_back({.corner = corner,
                            .from = from,
                            .to = to,
                            .loop = loops.size(),
                            .arcLength = loop.length,
                            .low = std::min(ends.x, ends.y),
                            .high = std::max(ends.x, ends.y)});
        loop.length += glm::distance(from, to);
        loop.area += cross(from - chart.pointAt(start), to - chart.pointAt(start)) / 2;
      }
      if (loop.length > 0) loops.push_back(loop);
    }
  }
};

bool segmentsCross(const BoundarySegment& a, const BoundarySegment& b) {
  const auto separates = [](const BoundarySegment& line, const BoundarySegment& ends) {
    const glm::dvec2 along = line.to - line.from;
    const double first = cross(along, ends.from - line.from);
    const double second = cross(along, ends.to - line.from);
    // The tolerance is for collinear edges, whose ends fall on either side of the line through rounding.
    return first * second < 0 && std::abs(first - second) > 1e-12 * glm::dot(along, along);
  };
  return separates(a, b) && separates(b, a);
}

/// Returns whether the start of `a` touches `b`, or is so close that texels would bleed between two parts
/// that are far apart on the model.
bool comesTooClose(const UnwrapMesh& mesh, const Chart& chart, const ChartBoundary& boundary,
                   const BoundarySegment& a, const BoundarySegment& b, double gap) {
  // Rounding to floats could turn a distance below this fraction of the gap into an overlap.
  constexpr double kTouchFraction = 1e-3;
  const glm::dvec2 along = b.to - b.from;
  const double t = std::clamp(glm::dot(a.from - b.from, along) / glm::dot(along, along), 0.0, 1.0);
  const double distance = glm::distance(a.from, b.from + along * t);
  if (distance > gap / 2) return false;
  const double arcDistance = std::abs(a.arcLength - b.arcLength - t * glm::length(along));
  const double boundaryDistance =
      a.loop == b.loop ? std::min(arcDistance, boundary.loops[a.loop].length - arcDistance) : gap;
  if (distance < kTouchFraction * std::min(gap, boundaryDistance)) return true;
  const auto meshCorner = [&](const BoundarySegment& segment) {
    return 3 * chart.faces[segment.corner / 3] + segment.corner % 3;
  };
  return glm::distance(mesh.positionAt(meshCorner(a)),
                       mesh.positionAt(meshCorner(b)) + mesh.edgeAt(meshCorner(b)) * t) > 2 * gap;
}

/// Returns the convex hull, by Andrew's monotone chain algorithm (1979).
std::vector<glm::dvec2> convexHull(std::vector<glm::dvec2> points) {
  std::ranges::sort(points, {}, [](const glm::dvec2& point) { return std::pair(point.x, point.y); });
  std::vector<glm::dvec2> hull;
  for (int half = 0; half < 2; ++half) {
    const std::size_t start = hull.size();
    for (const glm::dvec2& point : points) {
      while (hull.size() >= start + 2 && cross(hull.back() - hull[hull.size() - 2], point - hull.back()) <= 0)
        hull.pop_back();
      hull.push_back(point);
    }
    hull.pop_back();
    std::ranges::reverse(points);
  }
  return hull;
}

/// Returns a point's coordinates in the frame whose x axis is the unit vector `axis`.
glm::dvec2 toAxisFrame(const glm::dvec2& point, const glm::dvec2& axis) {
  return {glm::dot(axis, point), cross(axis, point)};
}

std::pair<glm::dvec2, glm::dvec2> boundsAlong(const std::vector<glm::dvec2>& points, const glm::dvec2& axis) {
  std::pair bounds = {toAxisFrame(points[0], axis), toAxisFrame(points[0], axis)};
  for (const glm::dvec2& point : points)
    bounds = {glm::min(bounds.first, toAxisFrame(point, axis)),
              glm::max(bounds.second, toAxisFrame(point, axis))};
  return bounds;
}

}  // namespace

// If no face is flipped, the number of layers over a point equals the boundary's winding number there. It is
// therefore enough to check that the boundary never meets itself, and that only one of its loops runs
// anticlockwise. A sweep finds the pairs of edges that are close enough to test.
std::optional<std::pair<std::uint32_t, std::uint32_t>> findOverlap(const UnwrapMesh& mesh, const Chart& chart,
                                                                   double gap) {
  ChartBoundary boundary(chart);
  std::vector<BoundarySegment>& segments = boundary.segments;
  std::ranges::sort(segments, {},
                    [](const BoundarySegment& segment) { return std::pair(segment.low, segment.corner); });
  for (auto a = segments.begin(); a != segments.end(); ++a) {
    for (auto b = a + 1; b != segments.end() && b->low <= a->high + gap; ++b) {
      const glm::dvec2 separation = glm::max(glm::min(a->from, a->to) - glm::max(b->from, b->to),
                                             glm::min(b->from, b->to) - glm::max(a->from, a->to));
      if (std::max(separation.x, separation.y) > gap || a->corner / 3 == b->corner / 3) continue;
      const bool aPrecedesB = chart.vertices[nextCorner(a->corner)] == chart.vertices[b->corner];
      const bool bPrecedesA = chart.vertices[nextCorner(b->corner)] == chart.vertices[a->corner];
      if ((!aPrecedesB && !bPrecedesA && segmentsCross(*a, *b)) ||
          (!bPrecedesA && comesTooClose(mesh, chart, boundary, *a, *b, gap)) ||
          (!aPrecedesB && comesTooClose(mesh, chart, boundary, *b, *a, gap)))
        return std::pair(a->corner / 3, b->corner / 3);
    }
  }
  std::vector<BoundaryLoop>& loops = boundary.loops;
  std::erase_if(loops, [](const BoundaryLoop& loop) { return loop.area <= 0; });
  if (loops.size() > 1) return std::pair(loops[0].corner / 3, loops[1].corner / 3);
  return std::nullopt;
}

void alignToMinimalBox(Chart& chart) {
  constexpr std::size_t kMaxCandidates = 64;
  std::vector<glm::dvec2> boundaryPoints(chart.boundary.size());
  std::ranges::transform(chart.boundary, boundaryPoints.begin(),
                         [&](std::uint32_t corner) { return chart.pointAt(corner); });
  const std::vector<glm::dvec2> hull = convexHull(std::move(boundaryPoints));
  // The smallest box has a side along an edge of the hull, and usually along a long one.
  std::vector<glm::dvec2> edges(hull.size());
  for (std::size_t i = 0; i < hull.size(); ++i) edges[i] = hull[(i + 1) % hull.size()] - hull[i];
  std::ranges::stable_sort(edges, {}, [](const glm::dvec2& edge) { return -glm::dot(edge, edge); });
  glm::dvec2 axis(1, 0);
  double minCost = std::numeric_limits<double>::infinity();
  for (const glm::dvec2& edge : std::span(edges).first(std::min(edges.size(), kMaxCandidates))) {
    const glm::dvec2 along = glm::normalize(edge);
    const auto [low, high] = boundsAlong(hull, along);
    const glm::dvec2 size = high - low;
    // Among boxes of equal area, such as those of a right triangle, the squarer one packs better.
    const double cost = size.x * size.y + 1e-3 * glm::dot(size, size);
    if (!(cost < minCost)) continue;
    minCost = cost;
    axis = size.x >= size.y ? along : glm::dvec2(-along.y, along.x);
  }
  const auto [low, high] = boundsAlong(chart.points, axis);
  for (glm::dvec2& point : chart.points) point = toAxisFrame(point, axis) - low;
  chart.size = high - low;
}

}  // namespace ssao::unwrap
