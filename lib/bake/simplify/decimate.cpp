// Greedy edge collapse with the area-weighted quadric error metric of Garland and Heckbert, "Surface
// Simplification Using Quadric Error Metrics" (1997). meshoptimizer uses the same metric, but it locks
// non-manifold vertices and takes no per-face weights.
//
// Distances to planes do not change when a wire gets shorter, a plate shrinks or a small part vanishes. A
// collapse therefore also pays for the area that it removes, and for how far it rotates the faces around it.

#include "bake/simplify/decimate.h"

#include <algorithm>
#include <glm/matrix.hpp>
#include <queue>

#include "core/base/parallel.h"
#include "scene/geometry/aabb.h"

namespace ssao {
namespace {

// These weights balance the extra costs against the quadric's squared distance. Their unit is the square of
// the result's typical edge length. `./dev bench unwrap` measures their effect.
constexpr double kCollapseAreaCost = 0.03;
constexpr double kCollapseRotationCost = 0.03;
constexpr double kCollapseFlipCost = 1;
constexpr double kBoundaryQuadricWeight = 0.1;

using Face = std::array<std::uint32_t, 3>;

/// A weighted sum of squared distances to planes, stored as the polynomial p'Ap + 2b'p + c.
struct Quadric {
  glm::dmat3 a{0};
  glm::dvec3 b{0};
  double c = 0;

  static Quadric fromPlane(const glm::dvec3& normal, const glm::dvec3& point, double weight) {
    const double offset = -glm::dot(normal, point);
    return {glm::outerProduct(normal, normal) * weight, normal * (offset * weight), offset * offset * weight};
  }

  Quadric& operator+=(const Quadric& other) {
    a += other.a;
    b += other.b;
    c += other.c;
    return *this;
  }

  [[nodiscard]] double evaluate(const glm::dvec3& point) const {
    return std::max(glm::dot(point, a * point + 2.0 * b) + c, 0.0);
  }

  /// Returns the point of minimum error. The system is regularised, so that the point stays near `start`
  /// along any direction in which the error hardly changes.
  [[nodiscard]] glm::dvec3 findMinimum(const glm::dvec3& start) const {
    constexpr double kRegularisation = 1e-3;
    const double trace = a[0][0] + a[1][1] + a[2][2];
    if (!(trace > 1e-100)) return start;
    return start - glm::inverse(a / trace + glm::dmat3(kRegularisation)) * ((a * start + b) / trace);
  }
};

class Decimator {
 public:
  Decimator(const WeldedMesh& mesh, std::span<const float> importance, std::size_t maxTriangles)
      : vertices_(mesh.positions.size()),
        faces_(mesh.indices.size() / 3),
        faceCount_(faces_.size()),
        maxTriangles_(maxTriangles) {
    for (std::size_t i = 0; i < vertices_.size(); ++i) bounds_.add(vertices_[i].position = mesh.positions[i]);
    for (std::uint32_t face = 0; face < faces_.size(); ++face) {
      std::copy_n(&mesh.indices[std::size_t{3} * face], 3, faces_[face].begin());
      const glm::dvec3 scaledNormal = areaVector(faces_[face]);
      const double area = glm::length(scaledNormal) / 2;
      const Quadric plane = Quadric::fromPlane(
          normaliseOrZero(scaledNormal), vertices_[faces_[face][0]].position, area * importance[face] / 3);
      for (const std::uint32_t vertex : faces_[face]) {
        vertices_[vertex].faces.push_back(face);
        vertices_[vertex].quadric += plane;
        vertices_[vertex].area += glm::dvec2(area * importance[face], area);
      }
      weightedArea_ += area * importance[face];
    }
    squaredEdgeLength_ = 2 * weightedArea_ / static_cast<double>(maxTriangles);
    addBoundaryQuadrics(mesh.indices, importance);
  }

  DecimationResult run() {
    // The result needs two sides if more than this fraction of its weighted area has been flattened.
    constexpr double kMaxFlattenedFraction = 0.001;
    for (std::uint32_t vertex = 0; vertex < vertices_.size(); ++vertex) queueEdges(vertex, vertex);
    for (std::size_t step = 0; faceCount_ > maxTriangles_ && !queue_.empty(); ++step) {
      if (step % 4096 == 0) throwIfCancelled();
      Edge edge = queue_.top();
      queue_.pop();
      if (edge.versionSum != vertices_[edge.first].version + vertices_[edge.second].version) continue;
      // The queue holds only a lower bound of the cost, and the surrounding faces may have changed since. If
      // the true cost is no longer the lowest, the edge is queued again.
      const auto [cost, position] = findBestCollapse(edge.first, edge.second);
      const float queuedCost = std::exchange(edge.cost, static_cast<float>(cost));
      if (queuedCost < edge.cost && !queue_.empty() && edge < queue_.top()) {
        queue_.push(edge);
      } else {
        collapse(edge.first, edge.second, position);
      }
    }
    Buffer<glm::vec3> positions;
    Buffer<std::uint32_t> indices;
    for (const VertexData& vertex : vertices_) positions.push_back(vertex.position);
    for (const Face& face : faces_) {
      if (face[0] != kNoIndex) indices.insert(indices.end(), face.begin(), face.end());
    }
    return {.mesh = weldPositions(positions, indices),
            .needsDoubleSided = flattenedArea_ > kMaxFlattenedFraction * weightedArea_};
  }

 private:
  struct VertexData {
    glm::dvec3 position{};
    Quadric quadric;
    /// The area of the original faces that this vertex represents: x is weighted by importance, and y is not.
    glm::dvec2 area{0};
    std::vector<std::uint32_t> faces;
    std::uint32_t version = 0;  ///< Incremented by each collapse that involves the vertex.
  };

  struct Edge {
    float cost;
    std::uint32_t first;
    std::uint32_t second;
    /// The sum of both vertices' versions when the edge was queued. If that has changed, the entry is stale.
    std::uint32_t versionSum;

    /// Puts the cheapest edge on top of the queue. Ties are broken by vertex index, so that the order does
    /// not depend on the standard library.
    bool operator<(const Edge& other) const {
      return std::tie(cost, first, second) > std::tie(other.cost, other.first, other.second);
    }
  };

  static bool contains(const Face& face, std::uint32_t vertex) {
    return face[0] == vertex || face[1] == vertex || face[2] == vertex;
  }

  [[nodiscard]] glm::dvec3 areaVector(const Face& face) const {
    const glm::dvec3& apex = vertices_[face[0]].position;
    return glm::cross(vertices_[face[1]].position - apex, vertices_[face[2]].position - apex);
  }

  /// Keeps outlines in place by adding a plane through each open or sharp edge, perpendicular to its face.
  void addBoundaryQuadrics(std::span<const std::uint32_t> indices, std::span<const float> importance) {
    constexpr float kSharpEdgeCosine = 0.5F;
    const auto normalOf = [&](std::uint32_t face) { return normaliseOrZero(areaVector(faces_[face])); };
    const auto opposite = findOppositeCorners(indices, [&](std::uint32_t a, std::uint32_t b) {
      return glm::dot(normalOf(a), normalOf(b)) - kSharpEdgeCosine;
    });
    for (std::uint32_t corner = 0; corner < indices.size(); ++corner) {
      if (opposite[corner] != kNoIndex) continue;
      VertexData& from = vertices_[indices[corner]];
      VertexData& to = vertices_[indices[nextCorner(corner)]];
      const glm::dvec3 edge = to.position - from.position;
      const glm::dvec3 planeNormal = normaliseOrZero(glm::cross(edge, glm::dvec3(normalOf(corner / 3))));
      const double weight =
          kBoundaryQuadricWeight * glm::length(edge) * std::sqrt(squaredEdgeLength_) * importance[corner / 3];
      const Quadric plane = Quadric::fromPlane(planeNormal, from.position, weight);
      from.quadric += plane;
      to.quadric += plane;
    }
  }

  /// Returns the three positions to which an edge may collapse, each with its quadric error: the two
  /// endpoints, and the point of minimum error.
  [[nodiscard]] std::array<std::pair<double, glm::dvec3>, 3> collapseCandidates(std::uint32_t first,
                                                                                std::uint32_t second) const {
    const glm::dvec3& from = vertices_[first].position;
    const glm::dvec3& to = vertices_[second].position;
    Quadric sum = vertices_[first].quadric;
    sum += vertices_[second].quadric;
    const glm::dvec3 best = glm::clamp(sum.findMinimum((from + to) / 2.0), bounds_.min, bounds_.max);
    // On a flat surface no collapse has any error. Short edges then go first, so that no vertex gathers a
    // huge fan of triangles.
    const double tieBreaker = 1e-7 * squaredEdgeLength_ * glm::dot(to - from, to - from);
    return {{{sum.evaluate(from) + tieBreaker, from},
             {sum.evaluate(to) + tieBreaker, to},
             {sum.evaluate(best) + tieBreaker, best}}};
  }

  /// Returns the cost of the area that is lost, and of the faces that rotate or flip, if the edge collapses
  /// to `position`.
  [[nodiscard]] double faceChangeCost(std::uint32_t first, std::uint32_t second,
                                      const glm::dvec3& position) const {
    double lostArea = 0;
    double cost = 0;
    for (const auto& [endpoint, other] : {std::pair(first, second), {second, first}}) {
      for (const std::uint32_t index : vertices_[endpoint].faces) {
        const Face& face = faces_[index];
        const glm::dvec3 before = areaVector(face);
        const double areaBefore = glm::length(before) / 2;
        if (contains(face, other)) {
          lostArea += areaBefore / 2;  // The face is visited from both endpoints.
          continue;
        }
        const auto moved = [&, vertex = endpoint](int i) {
          return face[i] == vertex ? position : vertices_[face[i]].position;
        };
        const glm::dvec3 after = glm::cross(moved(1) - moved(0), moved(2) - moved(0));
        const double areaAfter = glm::length(after) / 2;
        lostArea += areaBefore - areaAfter;
        if (!(areaBefore * areaAfter > 0)) continue;
        const double cosine = glm::dot(before, after) / (4 * areaBefore * areaAfter);
        cost += areaAfter * (kCollapseRotationCost * (1 - cosine) + (cosine < 0 ? kCollapseFlipCost : 0));
      }
    }
    const glm::dvec2 area = vertices_[first].area + vertices_[second].area;
    return area.y > 0 ? (cost + kCollapseAreaCost * std::abs(lostArea)) * squaredEdgeLength_ * area.x / area.y
                      : 0;
  }

  [[nodiscard]] std::pair<double, glm::dvec3> findBestCollapse(std::uint32_t first,
                                                               std::uint32_t second) const {
    std::pair<double, glm::dvec3> best = {std::numeric_limits<double>::infinity(), vertices_[first].position};
    for (const auto& [distance, position] : collapseCandidates(first, second)) {
      if (distance >= best.first) continue;
      if (const double cost = distance + faceChangeCost(first, second, position); cost < best.first)
        best = {cost, position};
    }
    return best;
  }

  /// Queues the edges from `vertex` to each neighbour whose index is at least `minNeighbour`.
  void queueEdges(std::uint32_t vertex, std::uint32_t minNeighbour) {
    neighbours_.clear();
    for (const std::uint32_t face : vertices_[vertex].faces)
      neighbours_.insert(neighbours_.end(), faces_[face].begin(), faces_[face].end());
    std::ranges::sort(neighbours_);
    neighbours_.erase(std::unique(neighbours_.begin(), neighbours_.end()), neighbours_.end());
    for (const std::uint32_t other : neighbours_) {
      if (other == vertex || other < minNeighbour) continue;
      const auto candidates = collapseCandidates(vertex, other);
      const double minError = std::min({candidates[0].first, candidates[1].first, candidates[2].first});
      queue_.push({.cost = static_cast<float>(minError),
                   .first = vertex,
                   .second = other,
                   .versionSum = vertices_[vertex].version + vertices_[other].version});
    }
  }

  void removeFace(std::uint32_t face) {
    for (const std::uint32_t vertex : faces_[face]) std::erase(vertices_[vertex].faces, face);
    faces_[face].fill(kNoIndex);
    --faceCount_;
  }

  void collapse(std::uint32_t kept, std::uint32_t removed, const glm::dvec3& position) {
    VertexData& survivor = vertices_[kept];
    survivor.position = position;
    survivor.quadric += vertices_[removed].quadric;
    survivor.area += vertices_[removed].area;
    ++survivor.version;
    ++vertices_[removed].version;
    for (const std::uint32_t index : std::exchange(vertices_[removed].faces, {})) {
      Face& face = faces_[index];
      const auto isDuplicate = [&](std::uint32_t other) {
        return std::ranges::all_of(
            face, [&](std::uint32_t vertex) { return vertex == removed || contains(faces_[other], vertex); });
      };
      if (contains(face, kept)) {
        removeFace(index);
      } else if (std::ranges::any_of(survivor.faces, isDuplicate)) {
        // The two sides of a thin solid have met.
        flattenedArea_ +=
            survivor.area.y > 0 ? glm::length(areaVector(face)) / 2 * survivor.area.x / survivor.area.y : 0;
        removeFace(index);
      } else {
        std::ranges::replace(face, removed, kept);
        survivor.faces.push_back(index);
      }
    }
    queueEdges(kept, 0);
  }

  std::vector<VertexData> vertices_;
  std::vector<Face> faces_;  ///< A removed face holds kNoIndex.
  std::size_t faceCount_;
  std::size_t maxTriangles_;
  Aabb bounds_;
  double weightedArea_ = 0;       ///< The mesh's area, weighted by importance.
  double flattenedArea_ = 0;      ///< The weighted area over which the two sides of a thin solid have met.
  double squaredEdgeLength_ = 0;  ///< The square of the typical edge length in the result.
  std::priority_queue<Edge> queue_;
  std::vector<std::uint32_t> neighbours_;
};

}  // namespace

DecimationResult decimate(const WeldedMesh& mesh, std::span<const float> importance,
                          std::size_t maxTriangles) {
  return Decimator(mesh, importance, maxTriangles).run();
}

}  // namespace ssao
