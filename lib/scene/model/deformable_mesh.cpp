#include "scene/model/deformable_mesh.h"

#include <atomic>
#include <bit>
#include <numeric>
#include <tuple>

#include "core/base/hash.h"
#include "core/base/parallel.h"
#include "scene/geometry/face_weights.h"
#include "scene/model/polygons.h"

namespace ssao {
namespace {

using Index = std::uint32_t;

constexpr std::size_t kPerTask = 4096;

/// Numbers the distinct values of `keyOf(i)` for i below `count`, in ascending order. Returns the number of
/// each i, and the first i of each number.
template <typename KeyOf>
std::pair<Buffer<Index>, Buffer<Index>> numberDistinct(std::size_t count, const KeyOf& keyOf) {
  std::vector<std::pair<decltype(keyOf(0)), Index>> sorted(count);
  for (Index i = 0; i < count; ++i) sorted[i] = {keyOf(i), i};
  std::sort(sorted.begin(), sorted.end());
  Buffer<Index> numbers(count);
  Buffer<Index> firsts;
  for (std::size_t i = 0; i < count; ++i) {
    if (i == 0 || sorted[i].first != sorted[i - 1].first) firsts.push_back(sorted[i].second);
    numbers[sorted[i].second] = static_cast<Index>(firsts.size() - 1);
  }
  return {std::move(numbers), std::move(firsts)};
}

/// Returns 1 or -1, whichever makes the first component of `normal` that is not zero positive.
float canonicalSign(const glm::vec3& normal) {
  return std::tuple(normal.x, normal.y, normal.z) < std::tuple(0.0F, 0.0F, 0.0F) ? -1 : 1;
}

}  // namespace

DeformableMesh::DeformableMesh(const Mesh& rest, std::span<const Index> cornerVertices, Normals normals,
                               std::span<const glm::vec3> restNormals)
    : takesNormals_(normals == Normals::Auto), mesh_(rest) {
  splitVertices(rest, cornerVertices, normals);
  groupCorners(normals);
  for (std::size_t vertex = 0; !restNormals.empty() && vertex < fileVertices_.size(); ++vertex)
    isReversed_.push_back(glm::dot(mesh_.normals[vertex], restNormals[fileVertices_[vertex]]) < 0);
  mesh_.framedSubset.reset();
  release(mesh_.tangents);
  release(mesh_.positions);
  release(mesh_.normals);
}

/// The mesh has merged vertices that lay in one place, but they may now move apart. Flat faces that lay in
/// one plane may also fold.
void DeformableMesh::splitVertices(const Mesh& merged, std::span<const Index> cornerVertices,
                                   Normals normals) {
  std::tie(mesh_.indices, firstCorners_) = numberDistinct(merged.indices.size(), [&](Index corner) {
    return std::uint64_t{cornerVertices[corner]} << 32U |
           (normals == Normals::Flat ? corner : merged.indices[corner]);
  });
  const auto gather = [&](auto& values, const auto& from) {
    values.resize(from.empty() ? 0 : firstCorners_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = from[merged.indices[firstCorners_[i]]];
  };
  gather(mesh_.positions, merged.positions);
  gather(mesh_.normals, merged.normals);
  gather(mesh_.texcoords, merged.texcoords);
  gather(mesh_.secondTexcoords, merged.secondTexcoords);
  gather(mesh_.colours, merged.colours);
  gather(mesh_.alphas, merged.alphas);
  for (const Index corner : firstCorners_) fileVertices_.push_back(cornerVertices[corner]);
}

/// Vertices that have the same position and normal at rest keep a common normal, which hides UV seams.
void DeformableMesh::groupCorners(Normals normals) {
  const std::size_t count = mesh_.positions.size();
  Buffer<Index> groups = identityIndices(count);
  std::size_t groupCount = count;
  if (normals != Normals::Flat) {
    auto [numbers, firsts] = numberDistinct(count, [&](Index vertex) {
      const glm::vec3 normal = mesh_.normals[vertex] * canonicalSign(mesh_.normals[vertex]) + 0.0F;
      return Hash().add(std::array{mesh_.positions[vertex], normal}).value();
    });
    // Number the groups in the order of their vertices, so that memory is read in order.
    groupCount = 0;
    for (Index vertex = 0; vertex < count; ++vertex) {
      const Index first = firsts[numbers[vertex]];
      groups[vertex] = first == vertex ? static_cast<Index>(groupCount++) : groups[first];
    }
  }
  for (Index vertex = 0; vertex < count; ++vertex)
    vertexGroups_.push_back({groups[vertex], canonicalSign(mesh_.normals[vertex])});
  // This is a counting sort of the corners by their group.
  groupStarts_.assign(groupCount + 2, 0);
  for (const Index vertex : mesh_.indices) ++groupStarts_[groups[vertex] + 2];
  std::partial_sum(groupStarts_.begin(), groupStarts_.end(), groupStarts_.begin());
  groupCorners_.resize(mesh_.indices.size());
  for (Index corner = 0; corner < mesh_.indices.size(); ++corner) {
    const SignedIndex group = vertexGroups_[mesh_.indices[corner]];
    groupCorners_[groupStarts_[group.index + 1]++] = {corner, group.sign};
  }
  groupStarts_.pop_back();
}

bool DeformableMesh::takeNormals(std::span<const glm::vec3> given, Mesh& mesh) const {
  std::atomic<bool> areAllGiven = true;
  parallelRanges(mesh.normals.size(), kPerTask, [&](std::size_t first, std::size_t end) {
    for (std::size_t vertex = first; vertex < end; ++vertex) {
      const glm::vec3 normal = normaliseOrZero(given[fileVertices_[vertex]]);
      if (normal == glm::vec3(0)) areAllGiven = false;
      if (!isReversed_.empty()) {
        mesh.normals[vertex] = isReversed_[vertex] ? -normal : normal;
        continue;
      }
      // As in buildMesh(), the normal is flipped to the side that the winding gives.
      const auto [a, b, c] = mesh.trianglePositions(firstCorners_[vertex] / 3);
      mesh.normals[vertex] = glm::dot(normal, glm::cross(b - a, c - a)) < 0 ? -normal : normal;
    }
  });
  return areAllGiven;
}

void DeformableMesh::computeNormals(bool onlyMissing, Mesh& mesh) const {
  Buffer<FaceWeights> faces(mesh.triangleCount());
  parallelRanges(faces.size(), kPerTask, [&](std::size_t first, std::size_t end) {
    computeFaceWeightsInFloat(mesh.positions, std::span(mesh.indices).subspan(3 * first, 3 * (end - first)),
                              &faces[first]);
  });
  parallelRanges(mesh.normals.size(), kPerTask, [&](std::size_t first, std::size_t end) {
    for (std::size_t vertex = first; vertex < end; ++vertex) {
      if (onlyMissing && mesh.normals[vertex] != glm::vec3(0)) continue;
      glm::vec3 normal(0);
      const auto [group, vertexSign] = vertexGroups_[vertex];
      for (Index i = groupStarts_[group]; i < groupStarts_[group + 1]; ++i) {
        const auto [corner, sign] = groupCorners_[i];
        normal +=
            faces[corner / 3].normal * (sign * faces[corner / 3].cornerWeights[static_cast<int>(corner % 3)]);
      }
      // Squaring a tiny vector would underflow a float.
      const double length = glm::length(glm::dvec3(normal));
      mesh.normals[vertex] =
          length > 0 ? glm::vec3(glm::dvec3(normal) * (vertexSign / length)) : glm::vec3(0, 0, 1);
    }
  });
}

std::shared_ptr<Mesh> DeformableMesh::deform(std::span<const glm::dvec3> positions,
                                             std::span<const glm::vec3> normals,
                                             const Placement& placement) const {
  auto mesh = std::make_shared<Mesh>(mesh_);
  mesh->positions.resize(fileVertices_.size());
  parallelRanges(fileVertices_.size(), kPerTask, [&](std::size_t first, std::size_t end) {
    constexpr double kMaxCoordinate = 1e6;  // Only a vertex that is not framed can lie further out.
    for (std::size_t vertex = first; vertex < end; ++vertex)
      mesh->positions[vertex] = glm::clamp(placement.toModelSpace(positions[fileVertices_[vertex]]),
                                           -kMaxCoordinate, kMaxCoordinate);
  });
  mesh->normals.resize(mesh->positions.size());
  const bool hasNormals = takesNormals_ && !normals.empty();
  if (!hasNormals || !takeNormals(normals, *mesh)) computeNormals(/*onlyMissing=*/hasNormals, *mesh);
  return mesh;
}

}  // namespace ssao
