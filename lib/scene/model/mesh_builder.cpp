#include "scene/model/mesh_builder.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <numeric>
#include <optional>

#include "core/base/parallel.h"
#include "scene/geometry/face_weights.h"
#include "scene/geometry/fan_normals.h"
#include "scene/geometry/welder.h"
#include "ssao/error.h"

namespace ssao {
namespace {

using Index = std::uint32_t;

// The crease angle is 40 degrees: below a chamfer's 45, and above a ten-sided cylinder's 36.
constexpr float kCreaseCosine = 0.766F;
// With --normals smooth, only an edge that folds almost flat on itself is a crease.
constexpr float kNoCreaseCosine = -0.99F;

/// Returns, for each position, the index of the first position that equals it. Many exporters repeat a
/// position for every face.
Buffer<Index> findFirstEqualPositions(const Buffer<glm::vec3>& positions) {
  Welder welder(positions.size());
  Buffer<Index> firstOfUnique;
  Buffer<Index> first(positions.size());
  for (Index i = 0; i < positions.size(); ++i) {
    const Index unique = welder.add(positions[i]);
    if (unique == firstOfUnique.size()) firstOfUnique.push_back(i);
    first[i] = firstOfUnique[unique];
  }
  return first;
}

/// The triangle corners around each welded vertex. Those of vertex v run from corners[starts[v]] up to
/// corners[starts[v + 1]].
struct VertexFans {
  Buffer<Index> welded;  ///< The welded vertex of each position.
  Buffer<Index> starts;
  Buffer<Index> corners;

  explicit VertexFans(const Triangles& triangles)
      : welded(findFirstEqualPositions(triangles.positions)),
        starts(triangles.positions.size() + 2, 0),
        corners(triangles.corners.position.size()) {
    const Buffer<Index>& indices = triangles.corners.position;
    // This is a counting sort of the corners by their welded vertex.
    for (const Index index : indices) ++starts[welded[index] + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (Index corner = 0; corner < indices.size(); ++corner)
      corners[starts[welded[indices[corner]] + 1]++] = corner;
  }

  [[nodiscard]] std::span<const Index> at(std::size_t vertex) const {
    return {corners.data() + starts[vertex], corners.data() + starts[vertex + 1]};
  }
};

Buffer<FaceWeights> computeAllFaceWeights(const Triangles& triangles) {
  Buffer<FaceWeights> faces(triangles.count());
  parallelRanges(faces.size(), 1U << 13U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      const auto corner = [&](std::size_t k) {
        return triangles.positions[triangles.corners.position[3 * i + k]];
      };
      faces[i] = computeFaceWeights({corner(0), corner(1), corner(2)});
    }
  });
  return faces;
}

struct Vertex {
  glm::vec3 position{0};
  glm::vec3 normal{0};
  glm::vec2 texcoord{0};
  glm::u8vec4 colour{0};
  glm::vec2 secondTexcoord{0};
  float alpha = 1;
};
static_assert(sizeof(Vertex) == 48, "vertices are compared by their bytes");

int compare(const Vertex& a, const Vertex& b) {
  return std::memcmp(&a, &b, sizeof a);  // NOLINT(*-memory-comparison): equal bits are what counts.
}

/// Returns whether two triangles at a vertex share an edge and face in opposite directions.
bool areBackToBack(const FanCorner& a, const FanCorner& b) {
  return glm::dot(a.faceNormal, b.faceNormal) < -0.9999F && (a.next == b.previous || a.previous == b.next);
}

/// Builds the vertices for a range of fans. The indices that it writes count from the range's first vertex.
class VertexRangeBuilder {
 public:
  VertexRangeBuilder(const Triangles& triangles, const Buffer<FaceWeights>& faces, const VertexFans& fans,
                     Normals normals, Buffer<Index>& indices)
      : triangles_(triangles),
        faces_(faces),
        fans_(fans),
        mode_(normals),
        indices_(indices),
        solver_(normals == Normals::Smooth ? kNoCreaseCosine : kCreaseCosine) {}

  std::vector<Vertex> build(std::size_t first, std::size_t end) {
    vertices_.reserve(end - first);
    for (std::size_t vertex = first; vertex < end; ++vertex) {
      if (!fans_.at(vertex).empty()) addFan(fans_.at(vertex));
    }
    return std::move(vertices_);
  }

  std::size_t fanCount = 0;
  std::size_t doubledFanCount = 0;  ///< The number of fans that contain back-to-back triangles.

 private:
  /// Fills in a FanCorner, except for `next` and `previous`, which most fans do not need.
  [[nodiscard]] FanCorner makeFanCorner(Index corner) const {
    const FaceWeights& face = faces_[corner / 3];
    FanCorner fanCorner{.faceNormal = face.normal,
                        .weight = face.cornerWeights[static_cast<int>(corner % 3)],
                        .next = 0,
                        .previous = 0,
                        .smoothing = kSmoothingUnset,
                        .normal = {}};
    if (mode_ == Normals::Flat) fanCorner.smoothing = kSmoothingOff;
    if (mode_ == Normals::Auto && !triangles_.smoothing.empty())
      fanCorner.smoothing = triangles_.smoothing[corner / 3];
    return fanCorner;
  }

  void findNeighbours(std::span<const Index> corners) {
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Index first = corners[i] - corners[i] % 3;
      fan_[i].next = fans_.welded[triangles_.corners.position[first + (corners[i] + 1) % 3]];
      fan_[i].previous = fans_.welded[triangles_.corners.position[first + (corners[i] + 2) % 3]];
    }
  }

  /// Returns the file's normal for a corner, or null if it has no usable one. A normal that lies in the plane
  /// of its face is unusable: it is a placeholder, such as "vn 0 1 0" on a wall.
  [[nodiscard]] const glm::vec3* findFileNormal(Index corner, const glm::vec3& faceNormal) const {
    constexpr float kMinCosineToFace = 0.02F;  // About 1 degree out of the face's plane.
    if (mode_ != Normals::Auto || triangles_.normals.empty() || triangles_.corners.normal[corner] == kNoIndex)
      return nullptr;
    const glm::vec3& normal = triangles_.normals[triangles_.corners.normal[corner]];
    if (normal == glm::vec3(0)) return nullptr;
    const bool isUsable =
        faceNormal == glm::vec3(0) || std::abs(glm::dot(normal, faceNormal)) > kMinCosineToFace;
    return isUsable ? &normal : nullptr;
  }

  /// Gives each corner of a fan its normal and attributes, and adds one vertex for each distinct combination.
  void addFan(std::span<const Index> corners) {
    fan_.resize(corners.size());
    std::transform(corners.begin(), corners.end(), fan_.begin(),
                   [this](Index corner) { return makeFanCorner(corner); });
    ++fanCount;
    bool solved = solver_.solveNearlyFlat(fan_);
    if (solved && hasOnlyPositions_) {
      for (const Index corner : corners) indices_[corner] = static_cast<Index>(vertices_.size());
      vertices_.push_back({.position = triangles_.positions[triangles_.corners.position[corners[0]]],
                           .normal = fan_[0].normal});
      return;
    }
    if (!solved) {
      findNeighbours(corners);
      if (std::ranges::any_of(fan_, [&](const FanCorner& other) { return areBackToBack(fan_[0], other); }))
        ++doubledFanCount;
    }
    cornerVertices_.clear();
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Index corner = corners[i];
      const Index position = triangles_.corners.position[corner];
      Vertex vertex{.position = triangles_.positions[position]};
      if (const glm::vec3* fileNormal = findFileNormal(corner, fan_[i].faceNormal)) {
        // Flip the normal to the side that the winding gives, so that a triangle's three normals cannot
        // cancel.
        vertex.normal = glm::dot(*fileNormal, fan_[i].faceNormal) < 0 ? -*fileNormal : *fileNormal;
      } else {
        if (!std::exchange(solved, true)) solver_.solve(fan_);
        vertex.normal = fan_[i].normal;
      }
      if (!triangles_.texcoords.empty() && triangles_.corners.texcoord[corner] != kNoIndex) {
        vertex.texcoord = triangles_.texcoords[triangles_.corners.texcoord[corner]];
      }
      const Index colour = triangles_.corners.colour.empty() ? position : triangles_.corners.colour[corner];
      if (!triangles_.colours.empty() && colour != kNoIndex) vertex.colour = triangles_.colours[colour];
      if (!triangles_.secondTexcoords.empty()) vertex.secondTexcoord = triangles_.secondTexcoords[position];
      if (!triangles_.alphas.empty()) vertex.alpha = triangles_.alphas[position];
      cornerVertices_.emplace_back(vertex, corner);
    }
    mergeEqualVertices();
  }

  void mergeEqualVertices() {
    const auto differsFromFirst = [&](const auto& entry) {
      return compare(entry.first, cornerVertices_[0].first) != 0;
    };
    if (std::any_of(cornerVertices_.begin() + 1, cornerVertices_.end(), differsFromFirst)) {
      std::ranges::sort(cornerVertices_,
                        [](const auto& a, const auto& b) { return compare(a.first, b.first) < 0; });
    }
    for (const auto& [vertex, corner] : cornerVertices_) {
      if (vertices_.empty() || compare(vertices_.back(), vertex) != 0) vertices_.push_back(vertex);
      indices_[corner] = static_cast<Index>(vertices_.size() - 1);
    }
  }

  const Triangles& triangles_;
  const Buffer<FaceWeights>& faces_;
  const VertexFans& fans_;
  bool hasOnlyPositions_ = triangles_.normals.empty() && triangles_.texcoords.empty() &&
                           triangles_.colours.empty() && triangles_.secondTexcoords.empty() &&
                           triangles_.alphas.empty();
  Normals mode_;
  Buffer<Index>& indices_;
  FanNormalSolver solver_;
  std::vector<FanCorner> fan_;
  /// Each corner of the current fan, with its vertex.
  std::vector<std::pair<Vertex, Index>> cornerVertices_;
  std::vector<Vertex> vertices_;
};

}  // namespace

Mesh buildMesh(const Triangles& triangles, Normals normals) {
  constexpr std::size_t kPositionsPerTask = 4096;
  const std::size_t count = triangles.positions.size();
  // Building the fans takes one core, and leaves the others to compute the face geometry.
  std::optional<VertexFans> builtFans;
  Buffer<FaceWeights> faces;
  parallelFor(2, [&](std::size_t task) {
    if (task == 0) builtFans.emplace(triangles);
    if (task == 1) faces = computeAllFaceWeights(triangles);
  });
  const VertexFans& fans = builtFans.value();
  Mesh mesh;
  mesh.parts = triangles.parts;
  mesh.objects = triangles.objects;
  mesh.indices.resize(3 * triangles.count());

  std::atomic<std::size_t> fanCount = 0;
  std::atomic<std::size_t> doubledFanCount = 0;
  std::vector<std::vector<Vertex>> ranges((count + kPositionsPerTask - 1) / kPositionsPerTask);
  parallelRanges(count, kPositionsPerTask, [&](std::size_t first, std::size_t end) {
    VertexRangeBuilder builder(triangles, faces, fans, normals, mesh.indices);
    ranges[first / kPositionsPerTask] = builder.build(first, end);
    fanCount += builder.fanCount;
    doubledFanCount += builder.doubledFanCount;
  });
  release(faces);
  mesh.doubledFraction = static_cast<double>(doubledFanCount) / static_cast<double>(fanCount);

  // Concatenate the vertices of all ranges, and offset each range's indices to match.
  std::vector<Index> offsets = {0};
  for (const auto& range : ranges) offsets.push_back(offsets.back() + static_cast<Index>(range.size()));
  mesh.positions.resize(offsets.back());
  mesh.normals.resize(offsets.back());
  mesh.texcoords.resize(triangles.texcoords.empty() ? 0 : offsets.back());
  mesh.secondTexcoords.resize(triangles.secondTexcoords.empty() ? 0 : offsets.back());
  mesh.colours.resize(triangles.colours.empty() ? 0 : offsets.back());
  mesh.alphas.resize(triangles.alphas.empty() ? 0 : offsets.back());
  parallelRanges(count, kPositionsPerTask, [&](std::size_t first, std::size_t end) {
    const Index offset = offsets[first / kPositionsPerTask];
    for (Index i = fans.starts[first]; i < fans.starts[end]; ++i) mesh.indices[fans.corners[i]] += offset;
    Index index = offset;
    for (const Vertex& vertex : std::exchange(ranges[first / kPositionsPerTask], {})) {
      mesh.positions[index] = vertex.position;
      mesh.normals[index] = vertex.normal;
      if (!mesh.texcoords.empty()) mesh.texcoords[index] = vertex.texcoord;
      if (!mesh.colours.empty()) mesh.colours[index] = vertex.colour;
      if (!mesh.secondTexcoords.empty()) mesh.secondTexcoords[index] = vertex.secondTexcoord;
      if (!mesh.alphas.empty()) mesh.alphas[index] = vertex.alpha;
      ++index;
    }
  });
  return mesh;
}

Mesh buildBareMesh(Triangles& triangles) {
  Mesh mesh;
  mesh.parts = triangles.parts;
  mesh.objects = triangles.objects;
  mesh.positions = std::move(triangles.positions);
  mesh.indices = std::move(triangles.corners.position);
  // A position that no triangle uses must not count in the framing.
  std::vector<bool> isUsed(mesh.positions.size());
  for (const Index index : mesh.indices) isUsed[index] = true;
  for (std::size_t i = 0; i < isUsed.size(); ++i) {
    if (!isUsed[i]) mesh.positions[i] = mesh.positions[mesh.indices[0]];
  }
  mesh.normals.assign(mesh.positions.size(), {0, 0, 1});
  mesh.colours.assign(triangles.colours.empty() ? 0 : mesh.positions.size(), glm::u8vec4(0));
  return mesh;
}

Buffer<glm::vec3> computeCornerNormals(Polygons triangles) {
  std::vector<std::string> warnings;
  try {
    const Triangles usable = makeTriangles(triangles, warnings);
    if (!warnings.empty()) return {};
    const Mesh mesh = buildMesh(usable, Normals::Auto);
    Buffer<glm::vec3> normals(mesh.indices.size());
    for (std::size_t corner = 0; corner < normals.size(); ++corner)
      normals[corner] = mesh.normals[mesh.indices[corner]];
    return normals;
  } catch (const FileError&) {
    return {};
  }
}

}  // namespace ssao
