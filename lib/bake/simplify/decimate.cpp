// The quadric error metric of Garland and Heckbert, "Surface Simplification Using Quadric Error Metrics"
// (1997), weighted by area. meshoptimizer has the same metric, but locks non-manifold vertices and takes no
// weights.
//
// Distances to planes do not see a wire get shorter, a plate shrink or a small part vanish. So a collapse
// also pays for the area that it removes, and for how far it turns the faces around it.

#include "bake/simplify/decimate.h"

#include <algorithm>
#include <glm/matrix.hpp>
#include <queue>

#include "core/base/parallel.h"
#include "scene/geometry/aabb.h"

namespace ssao {
namespace {

// These weigh the other costs against the squared distance. They are in squares of the result's usual edge
// length, and `./dev bench unwrap` measures their effect.
constexpr double kCollapseAreaCost = 0.03;
constexpr double kCollapseRotationCost = 0.03;
constexpr double kCollapseFlipCost = 1;
constexpr double kBoundaryQuadricWeight = 0.1;

using Face = std::array<std::uint32_t, 3>;

/// A weighted sum of squared distances to planes.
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

  /// The point of least error. Along a direction in which the error hardly changes, it stays by `near`.
  [[nodiscard]] glm::dvec3 findMinimum(const glm::dvec3& start) const {
    const double trace = a[0][0] + a[1][1] + a[2][2];
    if (!(trace > 1e-100)) return start;
    return start - glm::inverse(a / trace + glm::dmat3(1e-3)) * ((a * start + b) / trace);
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
    for (std::uint32_t vertex = 0; vertex < vertices_.size(); ++vertex) queueEdges(vertex, vertex);
    for (std::size_t step = 0; faceCount_ > maxTriangles_ && !queue_.empty(); ++step) {
      if (step % 4096 == 0) throwIfCancelled();
      Edge edge = queue_.top();
      queue_.pop();
      if (edge.versionSum != vertices_[edge.first].version + vertices_[edge.second].version) continue;
      // An edge is queued at a lower bound of its cost, and the faces around it may have changed since.
      const auto [cost, position] = findBestCollapse(edge.first, edge.second);
      if (std::exchange(edge.cost, static_cast<float>(cost)) < static_cast<float>(cost) && !queue_.empty() &&
          edge < queue_.top()) {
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
    return {weldPositions(positions, indices), flattenedArea_ > 0.001 * weightedArea_};
  }

 private:
  struct VertexData {
    glm::dvec3 position{};
    Quadric quadric;
    glm::dvec2 area{0};  ///< Of the original faces that it stands for: times their importance, and plain.
    std::vector<std::uint32_t> faces;
    std::uint32_t version = 0;
  };

  struct Edge {
    float cost;
    std::uint32_t first;
    std::uint32_t second;
    std::uint32_t versionSum;  ///< The sum of its ends' versions. It is stale once either has changed.

    /// Puts the cheapest on top of the queue, in an order that no library has a say in.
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

  /// Adds a plane through each open or sharp edge, upright on its face, which keeps outlines in place.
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
      const Quadric plane = Quadric::fromPlane(
          normaliseOrZero(glm::cross(edge, glm::dvec3(normalOf(corner / 3)))), from.position,
          kBoundaryQuadricWeight * glm::length(edge) * std::sqrt(squaredEdgeLength_) *
              importance[corner / 3]);
      from.quadric += plane;
      to.quadric += plane;
    }
  }

  /// The places to which an edge may collapse: either end, and the point of least quadric error.
  [[nodiscard]] std::array<std::pair<double, glm::dvec3>, 3> collapseCandidates(std::uint32_t first,
                                                                                std::uint32_t second) const {
    const glm::dvec3& from = vertices_[first].position;
    const glm::dvec3& to = vertices_[second].position;
    Quadric sum = vertices_[first].quadric;
    sum += vertices_[second].quadric;
    const glm::dvec3 best = glm::clamp(sum.findMinimum((from + to) / 2.0), bounds_.min, bounds_.max);
    // On a flat surface, where no collapse has an error, short edges go first, so that no vertex gathers a
    // huge fan.
    const double tieBreaker = 1e-7 * squaredEdgeLength_ * glm::dot(to - from, to - from);
    return {{{sum.evaluate(from) + tieBreaker, from},
             {sum.evaluate(to) + tieBreaker, to},
             {sum.evaluate(best) + tieBreaker, best}}};
  }

  /// The cost of what a collapse does to the faces around it.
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
          lostArea += areaBefore / 2;  // It is in both lists.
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

  /// Queues the edges to those neighbours whose number is at least `least`.
  void queueEdges(std::uint32_t vertex, std::uint32_t minNeighbour) {
    neighbours_.clear();
    for (const std::uint32_t face : vertices_[vertex].faces)
      neighbours_.insert(neighbours_.end(), faces_[face].begin(), faces_[face].end());
    std::ranges::sort(neighbours_);
    neighbours_.erase(std::unique(neighbours_.begin(), neighbours_.end()), neighbours_.end());
    for (const std::uint32_t other : neighbours_) {
      if (other == vertex || other < minNeighbour) continue;
      const auto candidates = collapseCandidates(vertex, other);
      queue_.push(
          {static_cast<float>(std::min({candidates[0].first, candidates[1].first, candidates[2].first})),
           vertex, other, vertices_[vertex].version + vertices_[other].version});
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
  std::vector<Face> faces_;  ///< A removed one holds kNoIndex.
  std::size_t faceCount_;
  std::size_t maxTriangles_;
  Aabb bounds_;
  double weightedArea_ = 0;
  double flattenedArea_ = 0;
  double squaredEdgeLength_ = 0;  ///< The square of the usual edge length in the result.
  std::priority_queue<Edge> queue_;
  std::vector<std::uint32_t> neighbours_;
};

}  // namespace

DecimationResult decimate(const WeldedMesh& mesh, std::span<const float> importance,
                          std::size_t maxTriangles) {
  return Decimator(mesh, importance, maxTriangles).run();
}

}  // namespace ssao
