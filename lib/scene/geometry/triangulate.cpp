// Ear clipping (Meisters, "Polygons have ears", 1975). Clipping an ear changes only its two neighbours, so a
// queue replaces the walk around the ring, and a BVH replaces the search through all corners.

#include "scene/geometry/triangulate.h"

#include <algorithm>
#include <array>
#include <deque>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <numeric>

namespace ssao {
namespace {

using Point = glm::dvec2;
using Index = std::uint32_t;
using Triangle = std::array<Point, 3>;

/// Returns twice the signed area of a triangle. It is positive if `c` is to the left of the line from `a` to
/// `b`.
double orient2d(const Point& a, const Point& b, const Point& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// Projects a polygon to 2D by dropping the dominant axis of its normal, and mirrors it if necessary so that
/// it runs anticlockwise. Unlike a rotation, this keeps collinear corners exactly collinear.
std::vector<Point> projectToPlane(std::span<const glm::dvec3> polygon) {
  glm::dvec3 normal(0);
  for (std::size_t i = 2; i < polygon.size(); ++i) {
    normal += glm::cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]);
  }
  const glm::dvec3 size = glm::abs(normal);
  int dropped = size.x > size.y ? 0 : 1;
  if (size.z >= size[dropped]) dropped = 2;
  const double mirror = normal[dropped] < 0 ? -1 : 1;
  std::vector<Point> points;
  points.reserve(polygon.size());
  for (const glm::dvec3& corner : polygon) {
    const glm::dvec3 local = corner - polygon[0];
    points.emplace_back(local[(dropped + 1) % 3] * mirror, local[(dropped + 2) % 3]);
  }
  return points;
}

/// A 2D BVH over a polygon's corners, which finds those that may lie in a triangle. The children of node n
/// are nodes 2n and 2n+1.
class CornerBvh {
 public:
  explicit CornerBvh(const std::vector<Point>& points)
      : points_(points), order_(points.size()), leafOf_(points.size()), nodes_(points.size() / 2 + 2) {
    std::iota(order_.begin(), order_.end(), 0);
    build(1, 0, static_cast<Index>(points.size()));
  }

  void remove(Index corner) {
    for (std::size_t node = leafOf_[corner]; node > 0; node /= 2) --nodes_[node].remaining;
  }

  /// Returns whether `test(corner)` holds for any corner near the triangle. `test` may also be called for
  /// removed corners.
  template <typename Test>
  bool any(const Triangle& triangle, const Test& test, std::size_t index = 1) {
    const Node& node = nodes_[index];
    ++steps_;
    if (node.remaining == 0 || misses(node, triangle)) return false;
    if (node.end - node.first > kLeafSize)
      return any(triangle, test, 2 * index) || any(triangle, test, 2 * index + 1);
    return std::any_of(order_.begin() + node.first, order_.begin() + node.end, test);
  }

  /// Returns the number of nodes that all searches have visited so far.
  [[nodiscard]] std::size_t steps() const { return steps_; }

 private:
  static constexpr Index kLeafSize = 8;

  struct Node {
    Point low;
    Point high;
    Index first;
    Index end;
    Index remaining;  ///< The number of its corners that have not been removed.
  };

  static bool misses(const Node& node, const Triangle& triangle) {
    const Point low = glm::min(triangle[0], glm::min(triangle[1], triangle[2]));
    const Point high = glm::max(triangle[0], glm::max(triangle[1], triangle[2]));
    if (low.x > node.high.x || low.y > node.high.y || high.x < node.low.x || high.y < node.low.y) return true;
    for (std::size_t edge = 0; edge < 3; ++edge) {
      const Point& a = triangle[edge];
      const Point& b = triangle[(edge + 1) % 3];
      const Point leftmost(b.y > a.y ? node.low.x : node.high.x, b.x > a.x ? node.high.y : node.low.y);
      if (orient2d(a, b, leftmost) < 0) return true;
    }
    return false;
  }

  void build(std::size_t index, Index first, Index end) {
    Node node{.low = points_[order_[first]],
              .high = points_[order_[first]],
              .first = first,
              .end = end,
              .remaining = end - first};
    for (Index i = first; i < end; ++i) {
      node.low = glm::min(node.low, points_[order_[i]]);
      node.high = glm::max(node.high, points_[order_[i]]);
      leafOf_[order_[i]] = static_cast<Index>(index);
    }
    nodes_.at(index) = node;
    if (end - first <= kLeafSize) return;
    const int axis = node.high.x - node.low.x > node.high.y - node.low.y ? 0 : 1;
    const Index middle = first + (end - first) / 2;
    std::nth_element(order_.begin() + first, order_.begin() + middle, order_.begin() + end,
                     [&](Index a, Index b) { return points_[a][axis] < points_[b][axis]; });
    build(2 * index, first, middle);
    build(2 * index + 1, middle, end);
  }

  const std::vector<Point>& points_;
  std::vector<Index> order_;
  std::vector<Index> leafOf_;
  std::vector<Node> nodes_;
  std::size_t steps_ = 0;
};

class EarClipper {
 public:
  EarClipper(const std::vector<Point>& points, std::vector<Index>& triangles)
      : points_(points),
        triangles_(triangles),
        ring_(points.size()),
        bvh_(points),
        remaining_(points.size()) {
    for (std::size_t i = 0; i < remaining_; ++i) {
      ring_[i].previous = static_cast<Index>((i + remaining_ - 1) % remaining_);
      ring_[i].next = static_cast<Index>((i + 1) % remaining_);
    }
  }

  void run() {
    // A self-intersecting polygon runs out of ears. Each later rule is laxer, and the last accepts any
    // corner.
    for (const Rule rule : {Rule::Ear, Rule::Ear, Rule::Ear, Rule::ZeroArea, Rule::Convex, Rule::Any}) {
      if (remaining_ > 2) clipAll(rule);
    }
  }

 private:
  /// Which corners may be clipped. Each rule also accepts everything that the rules before it accept.
  enum class Rule { Ear, ZeroArea, Convex, Any };

  struct Link {
    Index previous = 0;
    Index next = 0;
    Index version = 0;  ///< Counts changes of neighbour, so that stale entries in the queue can be skipped.
    bool clipped = false;
  };

  void clipAll(Rule rule) {
    std::deque<std::pair<Index, Index>> queue;
    for (Index corner = 0; corner < ring_.size(); ++corner) {
      if (!ring_[corner].clipped) queue.emplace_back(corner, ring_[corner].version);
    }
    for (; !queue.empty() && remaining_ > 2; queue.pop_front()) {
      const auto [corner, version] = queue.front();
      Link& link = ring_[corner];
      if (link.clipped || link.version != version || !mayClip(corner, rule)) continue;
      triangles_.insert(triangles_.end(), {link.previous, corner, link.next});
      link.clipped = true;
      bvh_.remove(corner);
      --remaining_;
      ring_[link.previous].next = link.next;
      ring_[link.next].previous = link.previous;
      // Neighbours wait for the next round, which keeps the triangles small instead of making a fan.
      for (const Index neighbour : {link.previous, link.next})
        queue.emplace_back(neighbour, ++ring_[neighbour].version);
    }
  }

  bool mayClip(Index corner, Rule rule) {
    if (rule == Rule::Any) return true;
    const std::array<Index, 3> corners = {ring_[corner].previous, corner, ring_[corner].next};
    const Triangle triangle = {points_[corners[0]], points_[corners[1]], points_[corners[2]]};
    const double area = orient2d(triangle[0], triangle[1], triangle[2]);
    if (area < 0) return false;
    // A repeated corner or a spike is clipped at once. A corner on a straight edge is kept, because clipping
    // it could open a crack toward the neighbouring face.
    if (area == 0)
      return rule != Rule::Ear || glm::dot(triangle[0] - triangle[1], triangle[2] - triangle[1]) >= 0;
    constexpr std::size_t kMaxStepsPerCorner =
        4000;  // Only a polygon built to defeat the BVH gets near this.
    if (rule == Rule::Convex || bvh_.steps() > kMaxStepsPerCorner * ring_.size()) return true;
    return !bvh_.any(triangle, [&](Index other) {
      return !ring_[other].clipped && std::ranges::count(corners, other) == 0 && blocks(other, triangle);
    });
  }

  /// Returns whether the corner `other` prevents `triangle` from being an ear.
  [[nodiscard]] bool blocks(Index other, const Triangle& triangle) const {
    const Point& point = points_[other];
    for (std::size_t i = 0; i < 3; ++i) {
      if (point != triangle[i]) continue;
      // A duplicate of one of the triangle's corners, as at a bridge to a hole, blocks the ear only if one of
      // its edges leads into the triangle.
      const auto leadsInside = [&](Index end) {
        return orient2d(point, triangle[(i + 1) % 3], points_[end]) > 0 &&
               orient2d(triangle[(i + 2) % 3], point, points_[end]) > 0;
      };
      return leadsInside(ring_[other].previous) || leadsInside(ring_[other].next);
    }
    return orient2d(triangle[0], triangle[1], point) >= 0 && orient2d(triangle[1], triangle[2], point) >= 0 &&
           orient2d(triangle[2], triangle[0], point) >= 0;
  }

  const std::vector<Point>& points_;
  std::vector<Index>& triangles_;
  std::vector<Link> ring_;
  CornerBvh bvh_;
  std::size_t remaining_;
};

void splitQuad(std::span<const glm::dvec3> quad, std::vector<Index>& triangles) {
  const auto foldAlong = [&](std::size_t a) {
    const glm::dvec3 diagonal = quad[a + 2] - quad[a];
    return glm::dot(glm::cross(quad[a + 1] - quad[a], diagonal),
                    glm::cross(diagonal, quad[(a + 3) % 4] - quad[a]));
  };
  // Along the wrong diagonal of a concave quad, the two halves face in opposite directions. If both diagonals
  // work, the shorter is taken, so that a warped quad is split the same way whichever corner it starts from.
  // The factor just above 1 keeps rounding from deciding between equal diagonals.
  const double first = foldAlong(0);
  const double second = foldAlong(1);
  const bool firstIsShorter = glm::distance(quad[0], quad[2]) <= 1.000001 * glm::distance(quad[1], quad[3]);
  if (first > 0 && second > 0 ? firstIsShorter : first >= second) {
    triangles.insert(triangles.end(), {0, 1, 2, 0, 2, 3});
  } else {
    triangles.insert(triangles.end(), {1, 2, 3, 1, 3, 0});
  }
}

}  // namespace

void triangulate(std::span<const glm::dvec3> polygon, std::vector<std::uint32_t>& triangles) {
  if (polygon.size() == 3) {
    triangles.insert(triangles.end(), {0, 1, 2});
  } else if (polygon.size() == 4) {
    splitQuad(polygon, triangles);
  } else {
    const std::vector<Point> points = projectToPlane(polygon);
    EarClipper(points, triangles).run();
  }
}

}  // namespace ssao
