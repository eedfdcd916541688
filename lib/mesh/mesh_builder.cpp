#include "mesh/mesh_builder.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <glm/geometric.hpp>
#include <numbers>
#include <numeric>

#include "base/parallel.h"
#include "mesh/fan_normals.h"
#include "mesh/welder.h"

namespace ssao {
namespace {

using Index = std::uint32_t;

// 40 degrees: below a chamfer's 45, and above a ten-sided cylinder's 36.
constexpr float kCreaseCosine = 0.766F;
constexpr float kNoCrease = -0.99F;

/// For each position, the first one that equals it. Many exporters repeat a position for every face.
Buffer<Index> weld(const Buffer<glm::vec3>& positions) {
  Welder welder(positions.size());
  Buffer<Index> firstOfKind;
  Buffer<Index> first(positions.size());
  for (Index i = 0; i < positions.size(); ++i) {
    const Index kind = welder.add(positions[i]);
    if (kind == firstOfKind.size()) firstOfKind.push_back(i);
    first[i] = firstOfKind[kind];
  }
  return first;
}

/// The corners at each welded vertex v are corners[starts[v]] up to corners[starts[v + 1]].
struct Fans {
  Buffer<Index> welded;
  Buffer<Index> starts;
  Buffer<Index> corners;

  explicit Fans(const Triangles& triangles)
      : welded(weld(triangles.positions)),
        starts(triangles.positions.size() + 2, 0),
        corners(triangles.corners.position.size()) {
    const Buffer<Index>& indices = triangles.corners.position;
    for (const Index index : indices) ++starts[welded[index] + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (Index corner = 0; corner < indices.size(); ++corner)
      corners[starts[welded[indices[corner]] + 1]++] = corner;
  }

  [[nodiscard]] std::span<const Index> at(std::size_t vertex) const {
    return {corners.data() + starts[vertex], corners.data() + starts[vertex + 1]};
  }
};

/// Close enough for a weight, and the same on every platform.
float roughAngle(float cosine) {
  const float size = std::min(std::abs(cosine), 1.0F);
  const float acute = std::sqrt(1 - size) * (std::numbers::pi_v<float> / 2 - 0.1566F * size);
  return cosine < 0 ? std::numbers::pi_v<float> - acute : acute;
}

struct Vertex {
  glm::vec3 position;
  glm::vec3 normal;
  glm::vec2 texcoord;
  glm::u8vec4 colour;
  glm::vec2 secondTexcoord;
};
static_assert(sizeof(Vertex) == 44, "vertices are compared by their bytes");

int compare(const Vertex& a, const Vertex& b) {
  return std::memcmp(&a, &b, sizeof a);  // NOLINT(*-memory-comparison): equal bits are what counts.
}

bool areTwins(const FanCorner& a, const FanCorner& b) {
  return glm::dot(a.faceNormal, b.faceNormal) < -0.9999F && (a.next == b.previous || a.previous == b.next);
}

/// Makes the vertices for a range of fans, and numbers the corners from the range's first vertex.
class RangeBuilder {
 public:
  RangeBuilder(const Triangles& triangles, const Fans& fans, Normals normals, Buffer<Index>& indices)
      : in_(triangles),
        fans_(fans),
        mode_(normals),
        indices_(indices),
        solver_(normals == Normals::Smooth ? kNoCrease : kCreaseCosine) {}

  std::vector<Vertex> build(std::size_t first, std::size_t end) {
    made_.reserve(end - first);
    for (std::size_t vertex = first; vertex < end; ++vertex) {
      if (!fans_.at(vertex).empty()) addFan(fans_.at(vertex));
    }
    return std::move(made_);
  }

  std::size_t fansSeen = 0;
  std::size_t doubledFans = 0;

 private:
  [[nodiscard]] FanCorner describe(Index corner) const {
    const Index first = corner - corner % 3;
    const Index next = in_.corners.position[first + (corner + 1) % 3];
    const Index previous = in_.corners.position[first + (corner + 2) % 3];
    const glm::dvec3 here(in_.positions[in_.corners.position[corner]]);
    const glm::dvec3 forward = glm::dvec3(in_.positions[next]) - here;
    const glm::dvec3 back = glm::dvec3(in_.positions[previous]) - here;
    const glm::dvec3 cross = glm::cross(forward, back);

    FanCorner described{glm::vec3(0), 0, fans_.welded[next], fans_.welded[previous], kSmoothingUnset, {}};
    if (mode_ == Normals::Flat) described.smoothing = kSmoothingOff;
    if (mode_ == Normals::Auto && !in_.smoothing.empty()) described.smoothing = in_.smoothing[corner / 3];
    const double area = glm::length(cross);
    if (area == 0) return described;
    const double along = glm::dot(forward, back);
    // Area keeps a wide face flat beside a narrow fillet; the angle cancels how a quad was split.
    described.faceNormal = cross * (1 / area);
    described.weight = static_cast<float>(area) *
                       roughAngle(static_cast<float>(along / std::sqrt(along * along + area * area)));
    return described;
  }

  /// A normal that lies in its face, as a placeholder such as "vn 0 1 0" on a wall does, is of no use.
  [[nodiscard]] const glm::vec3* fileNormal(Index corner, const glm::vec3& faceNormal) const {
    if (mode_ != Normals::Auto || in_.normals.empty() || in_.corners.normal[corner] == kNoIndex)
      return nullptr;
    const glm::vec3& normal = in_.normals[in_.corners.normal[corner]];
    if (normal == glm::vec3(0)) return nullptr;
    return faceNormal == glm::vec3(0) || std::abs(glm::dot(normal, faceNormal)) > 0.02F ? &normal : nullptr;
  }

  void addFan(std::span<const Index> corners) {
    fan_.clear();
    for (const Index corner : corners) fan_.push_back(describe(corner));
    ++fansSeen;
    doubledFans += std::any_of(fan_.begin(), fan_.end(),
                               [&](const FanCorner& other) { return areTwins(fan_[0], other); })
                       ? 1
                       : 0;
    bool solved = false;
    wanted_.clear();
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Index corner = corners[i];
      const Index position = in_.corners.position[corner];
      Vertex vertex{in_.positions[position], {}, glm::vec2(0), glm::u8vec4(0), glm::vec2(0)};
      if (const glm::vec3* given = fileNormal(corner, fan_[i].faceNormal)) {
        // On the side that the winding says, so that a triangle's three normals cannot cancel.
        vertex.normal = glm::dot(*given, fan_[i].faceNormal) < 0 ? -*given : *given;
      } else {
        if (!std::exchange(solved, true)) solver_.solve(fan_);
        vertex.normal = fan_[i].normal;
      }
      if (!in_.texcoords.empty() && in_.corners.texcoord[corner] != kNoIndex) {
        vertex.texcoord = in_.texcoords[in_.corners.texcoord[corner]];
      }
      const Index colour = in_.corners.colour.empty() ? position : in_.corners.colour[corner];
      if (!in_.colours.empty() && colour != kNoIndex) vertex.colour = in_.colours[colour];
      if (!in_.secondTexcoords.empty()) vertex.secondTexcoord = in_.secondTexcoords[position];
      wanted_.emplace_back(vertex, corner);
    }
    mergeWanted();
  }

  void mergeWanted() {
    const auto differsFromFirst = [&](const auto& entry) {
      return compare(entry.first, wanted_[0].first) != 0;
    };
    if (std::any_of(wanted_.begin() + 1, wanted_.end(), differsFromFirst)) {
      std::sort(wanted_.begin(), wanted_.end(),
                [](const auto& a, const auto& b) { return compare(a.first, b.first) < 0; });
    }
    for (const auto& [vertex, corner] : wanted_) {
      if (made_.empty() || compare(made_.back(), vertex) != 0) made_.push_back(vertex);
      indices_[corner] = static_cast<Index>(made_.size() - 1);
    }
  }

  const Triangles& in_;
  const Fans& fans_;
  Normals mode_;
  Buffer<Index>& indices_;
  FanNormals solver_;
  std::vector<FanCorner> fan_;
  std::vector<std::pair<Vertex, Index>> wanted_;
  std::vector<Vertex> made_;
};

}  // namespace

Mesh buildMesh(const Triangles& triangles, Normals normals) {
  constexpr std::size_t kStep = 4096;
  const std::size_t count = triangles.positions.size();
  const Fans fans(triangles);
  Mesh mesh;
  mesh.parts = triangles.parts;
  mesh.objects = triangles.objects;
  mesh.indices.resize(3 * triangles.count());

  std::atomic<std::size_t> fansSeen = 0;
  std::atomic<std::size_t> doubledFans = 0;
  std::vector<std::vector<Vertex>> ranges((count + kStep - 1) / kStep);
  parallelRanges(count, kStep, [&](std::size_t first, std::size_t end) {
    RangeBuilder builder(triangles, fans, normals, mesh.indices);
    ranges[first / kStep] = builder.build(first, end);
    fansSeen += builder.fansSeen;
    doubledFans += builder.doubledFans;
  });
  mesh.doubledShare = static_cast<double>(doubledFans) / static_cast<double>(fansSeen);

  std::vector<Index> offsets = {0};
  for (const auto& range : ranges) offsets.push_back(offsets.back() + static_cast<Index>(range.size()));
  mesh.positions.resize(offsets.back());
  mesh.normals.resize(offsets.back());
  mesh.texcoords.resize(triangles.texcoords.empty() ? 0 : offsets.back());
  mesh.secondTexcoords.resize(triangles.secondTexcoords.empty() ? 0 : offsets.back());
  mesh.colours.resize(triangles.colours.empty() ? 0 : offsets.back());
  parallelRanges(count, kStep, [&](std::size_t first, std::size_t end) {
    const Index offset = offsets[first / kStep];
    for (Index i = fans.starts[first]; i < fans.starts[end]; ++i) mesh.indices[fans.corners[i]] += offset;
    Index place = offset;
    for (const Vertex& vertex : std::exchange(ranges[first / kStep], {})) {
      mesh.positions[place] = vertex.position;
      mesh.normals[place] = vertex.normal;
      if (!mesh.texcoords.empty()) mesh.texcoords[place] = vertex.texcoord;
      if (!mesh.colours.empty()) mesh.colours[place] = vertex.colour;
      if (!mesh.secondTexcoords.empty()) mesh.secondTexcoords[place] = vertex.secondTexcoord;
      ++place;
    }
  });
  return mesh;
}

Mesh bareMesh(Triangles&& triangles) {
  Mesh mesh;
  mesh.parts = std::move(triangles.parts);
  mesh.colours = std::move(triangles.colours);
  mesh.indices = std::move(triangles.corners.position);
  mesh.positions = std::move(triangles.positions);
  // A position that no triangle uses is at the centre, which may lie outside the model, and must not move the
  // camera.
  if (std::count(mesh.positions.begin(), mesh.positions.end(), glm::vec3(0)) > 0 &&
      std::none_of(mesh.indices.begin(), mesh.indices.end(),
                   [&](Index index) { return mesh.positions[index] == glm::vec3(0); }))
    std::replace(mesh.positions.begin(), mesh.positions.end(), glm::vec3(0),
                 glm::vec3(mesh.positions[mesh.indices[0]]));
  return mesh;
}

}  // namespace ssao
