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
#include "scene/geometry/box.h"

namespace ssao {
namespace {

// These weigh the other costs against the squared distance. They are in squares of the result's usual edge
// length, and `./dev bench unwrap` measures their effect.
constexpr double kCostOfLostArea = 0.03;
constexpr double kCostOfTurning = 0.03;
constexpr double kCostOfFolding = 1;
constexpr double kWeightOfBorders = 0.1;

using Face = std::array<std::uint32_t, 3>;

/// A weighted sum of squared distances to planes.
struct Quadric {
  glm::dmat3 a{0};
  glm::dvec3 b{0};
  double c = 0;

  static Quadric ofPlane(const glm::dvec3& normal, const glm::dvec3& point, double weight) {
    const double offset = -glm::dot(normal, point);
    return {glm::outerProduct(normal, normal) * weight, normal * (offset * weight), offset * offset * weight};
  }

  Quadric& operator+=(const Quadric& other) {
    a += other.a;
    b += other.b;
    c += other.c;
    return *this;
  }

  [[nodiscard]] double at(const glm::dvec3& point) const {
    return std::max(glm::dot(point, a * point + 2.0 * b) + c, 0.0);
  }

  /// The point of least error. Along a direction in which the error hardly changes, it stays by `near`.
  [[nodiscard]] glm::dvec3 minimum(const glm::dvec3& near) const {
    const double trace = a[0][0] + a[1][1] + a[2][2];
    if (!(trace > 1e-100)) return near;
    return near - glm::inverse(a / trace + glm::dmat3(1e-3)) * ((a * near + b) / trace);
  }
};

class Decimator {
 public:
  Decimator(const Welded& mesh, std::span<const float> importance, std::size_t count)
      : nodes_(mesh.positions.size()),
        faces_(mesh.indices.size() / 3),
        faceCount_(faces_.size()),
        target_(count) {
    for (std::size_t i = 0; i < nodes_.size(); ++i) bounds_.add(nodes_[i].position = mesh.positions[i]);
    for (std::uint32_t face = 0; face < faces_.size(); ++face) {
      std::copy_n(&mesh.indices[std::size_t{3} * face], 3, faces_[face].begin());
      const glm::dvec3 twice = areaVectorOf(faces_[face]);
      const double area = glm::length(twice) / 2;
      const Quadric plane =
          Quadric::ofPlane(unitOrZero(twice), nodes_[faces_[face][0]].position, area * importance[face] / 3);
      for (const std::uint32_t vertex : faces_[face]) {
        nodes_[vertex].faces.push_back(face);
        nodes_[vertex].quadric += plane;
        nodes_[vertex].area += glm::dvec2(area * importance[face], area);
      }
      importantArea_ += area * importance[face];
    }
    squaredEdge_ = 2 * importantArea_ / static_cast<double>(count);
    holdBorders(mesh.indices, importance);
  }

  Decimated run() {
    for (std::uint32_t vertex = 0; vertex < nodes_.size(); ++vertex) queueEdgesOf(vertex, vertex);
    for (std::size_t step = 0; faceCount_ > target_ && !queue_.empty(); ++step) {
      if (step % 4096 == 0) throwIfStopped();
      Edge edge = queue_.top();
      queue_.pop();
      if (edge.stamp != nodes_[edge.first].version + nodes_[edge.second].version) continue;
      // An edge is queued at a lower bound of its cost, and the faces around it may have changed since.
      const auto [cost, position] = bestCollapse(edge.first, edge.second);
      if (std::exchange(edge.cost, static_cast<float>(cost)) < static_cast<float>(cost) && !queue_.empty() &&
          edge < queue_.top()) {
        queue_.push(edge);
      } else {
        collapse(edge.first, edge.second, position);
      }
    }
    Buffer<glm::vec3> positions;
    Buffer<std::uint32_t> indices;
    for (const Node& node : nodes_) positions.push_back(node.position);
    for (const Face& face : faces_) {
      if (face[0] != kNoIndex) indices.insert(indices.end(), face.begin(), face.end());
    }
    return {weld(positions, indices), flattenedArea_ > 0.001 * importantArea_};
  }

 private:
  struct Node {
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
    std::uint32_t stamp;  ///< The sum of its ends' versions. It is stale once either has changed.

    /// Puts the cheapest on top of the queue, in an order that no library has a say in.
    bool operator<(const Edge& other) const {
      return std::tie(cost, first, second) > std::tie(other.cost, other.first, other.second);
    }
  };

  static bool has(const Face& face, std::uint32_t vertex) {
    return face[0] == vertex || face[1] == vertex || face[2] == vertex;
  }

  [[nodiscard]] glm::dvec3 areaVectorOf(const Face& face) const {
    const glm::dvec3& apex = nodes_[face[0]].position;
    return glm::cross(nodes_[face[1]].position - apex, nodes_[face[2]].position - apex);
  }

  /// Adds a plane through each open or sharp edge, upright on its face, which keeps outlines in place.
  void holdBorders(std::span<const std::uint32_t> indices, std::span<const float> importance) {
    constexpr float kCosineOfSharp = 0.5F;
    const auto normalOf = [&](std::uint32_t face) { return unitOrZero(areaVectorOf(faces_[face])); };
    const auto opposite = pairEdges(indices, [&](std::uint32_t a, std::uint32_t b) {
      return glm::dot(normalOf(a), normalOf(b)) - kCosineOfSharp;
    });
    for (std::uint32_t corner = 0; corner < indices.size(); ++corner) {
      if (opposite[corner] != kNoIndex) continue;
      Node& from = nodes_[indices[corner]];
      Node& to = nodes_[indices[nextCorner(corner)]];
      const glm::dvec3 along = to.position - from.position;
      const Quadric plane = Quadric::ofPlane(
          unitOrZero(glm::cross(along, glm::dvec3(normalOf(corner / 3)))), from.position,
          kWeightOfBorders * glm::length(along) * std::sqrt(squaredEdge_) * importance[corner / 3]);
      from.quadric += plane;
      to.quadric += plane;
    }
  }

  /// The places to which an edge may collapse: either end, and the point of least quadric error.
  [[nodiscard]] std::array<std::pair<double, glm::dvec3>, 3> placesFor(std::uint32_t first,
                                                                       std::uint32_t second) const {
    const glm::dvec3& from = nodes_[first].position;
    const glm::dvec3& to = nodes_[second].position;
    Quadric sum = nodes_[first].quadric;
    sum += nodes_[second].quadric;
    const glm::dvec3 best = glm::clamp(sum.minimum((from + to) / 2.0), bounds_.low, bounds_.high);
    // On a flat surface, where no collapse has an error, short edges go first, so that no vertex gathers a
    // huge fan.
    const double tieBreaker = 1e-7 * squaredEdge_ * glm::dot(to - from, to - from);
    return {{{sum.at(from) + tieBreaker, from},
             {sum.at(to) + tieBreaker, to},
             {sum.at(best) + tieBreaker, best}}};
  }

  /// The cost of what a collapse does to the faces around it.
  [[nodiscard]] double costOfFaces(std::uint32_t first, std::uint32_t second,
                                   const glm::dvec3& position) const {
    double lost = 0;
    double cost = 0;
    for (const auto& [own, other] : {std::pair(first, second), {second, first}}) {
      for (const std::uint32_t index : nodes_[own].faces) {
        const Face& face = faces_[index];
        const glm::dvec3 before = areaVectorOf(face);
        const double areaBefore = glm::length(before) / 2;
        if (has(face, other)) {
          lost += areaBefore / 2;  // It is in both lists.
          continue;
        }
        const auto moved = [&, vertex = own](int i) {
          return face[i] == vertex ? position : nodes_[face[i]].position;
        };
        const glm::dvec3 after = glm::cross(moved(1) - moved(0), moved(2) - moved(0));
        const double areaAfter = glm::length(after) / 2;
        lost += areaBefore - areaAfter;
        if (!(areaBefore * areaAfter > 0)) continue;
        const double cosine = glm::dot(before, after) / (4 * areaBefore * areaAfter);
        cost += areaAfter * (kCostOfTurning * (1 - cosine) + (cosine < 0 ? kCostOfFolding : 0));
      }
    }
    const glm::dvec2 area = nodes_[first].area + nodes_[second].area;
    return area.y > 0 ? (cost + kCostOfLostArea * std::abs(lost)) * squaredEdge_ * area.x / area.y : 0;
  }

  [[nodiscard]] std::pair<double, glm::dvec3> bestCollapse(std::uint32_t first, std::uint32_t second) const {
    std::pair<double, glm::dvec3> best = {std::numeric_limits<double>::infinity(), nodes_[first].position};
    for (const auto& [distance, position] : placesFor(first, second)) {
      if (distance >= best.first) continue;
      if (const double cost = distance + costOfFaces(first, second, position); cost < best.first)
        best = {cost, position};
    }
    return best;
  }

  /// Queues the edges to those neighbours whose number is at least `least`.
  void queueEdgesOf(std::uint32_t vertex, std::uint32_t least) {
    neighbours_.clear();
    for (const std::uint32_t face : nodes_[vertex].faces)
      neighbours_.insert(neighbours_.end(), faces_[face].begin(), faces_[face].end());
    std::ranges::sort(neighbours_);
    neighbours_.erase(std::unique(neighbours_.begin(), neighbours_.end()), neighbours_.end());
    for (const std::uint32_t other : neighbours_) {
      if (other == vertex || other < least) continue;
      const auto places = placesFor(vertex, other);
      queue_.push({static_cast<float>(std::min({places[0].first, places[1].first, places[2].first})), vertex,
                   other, nodes_[vertex].version + nodes_[other].version});
    }
  }

  void removeFace(std::uint32_t face) {
    for (const std::uint32_t vertex : faces_[face]) std::erase(nodes_[vertex].faces, face);
    faces_[face].fill(kNoIndex);
    --faceCount_;
  }

  void collapse(std::uint32_t kept, std::uint32_t gone, const glm::dvec3& position) {
    Node& node = nodes_[kept];
    node.position = position;
    node.quadric += nodes_[gone].quadric;
    node.area += nodes_[gone].area;
    ++node.version;
    ++nodes_[gone].version;
    for (const std::uint32_t index : std::exchange(nodes_[gone].faces, {})) {
      Face& face = faces_[index];
      const auto liesOnIt = [&](std::uint32_t other) {
        return std::ranges::all_of(
            face, [&](std::uint32_t vertex) { return vertex == gone || has(faces_[other], vertex); });
      };
      if (has(face, kept)) {
        removeFace(index);
      } else if (std::ranges::any_of(node.faces, liesOnIt)) {
        // The two sides of a thin solid have met.
        flattenedArea_ +=
            node.area.y > 0 ? glm::length(areaVectorOf(face)) / 2 * node.area.x / node.area.y : 0;
        removeFace(index);
      } else {
        std::ranges::replace(face, gone, kept);
        node.faces.push_back(index);
      }
    }
    queueEdgesOf(kept, 0);
  }

  std::vector<Node> nodes_;
  std::vector<Face> faces_;  ///< A removed one holds kNoIndex.
  std::size_t faceCount_;
  std::size_t target_;
  Box bounds_;
  double importantArea_ = 0;
  double flattenedArea_ = 0;
  double squaredEdge_ = 0;  ///< The square of the usual edge length in the result.
  std::priority_queue<Edge> queue_;
  std::vector<std::uint32_t> neighbours_;
};

}  // namespace

Decimated decimate(const Welded& mesh, std::span<const float> importance, std::size_t count) {
  return Decimator(mesh, importance, count).run();
}

}  // namespace ssao
