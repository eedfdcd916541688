#include "mesh/simplify.h"

#include <meshoptimizer.h>

#include <set>

#include "base/parallel.h"

namespace ssao {
namespace {

/// A face that is there twice, wound either way, would lock all its edges.
void removeRepeats(Buffer<std::uint32_t>& indices) {
  std::vector<std::array<std::uint32_t, 4>> faces;
  for (std::uint32_t first = 0; first < indices.size(); first += 3) {
    auto& face =
        faces.emplace_back(std::array{indices[first], indices[first + 1], indices[first + 2], first});
    std::sort(face.begin(), face.begin() + 3);
  }
  std::ranges::sort(faces);
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const auto& face = faces[i];
    if (face[0] == face[1] || face[1] == face[2] ||
        (i > 0 && std::equal(face.begin(), face.begin() + 3, faces[i - 1].begin())))
      std::fill_n(&indices[face[3]], 3, kNoIndex);
  }
  std::erase(indices, kNoIndex);
}

glm::dvec3 areaVectorOf(const Welded& mesh, const std::uint32_t* face) {
  const glm::dvec3 apex = mesh.positions[face[0]];
  return glm::cross(glm::dvec3(mesh.positions[face[1]]) - apex, glm::dvec3(mesh.positions[face[2]]) - apex);
}

Buffer<glm::vec3> vertexNormals(const Welded& mesh) {
  Buffer<glm::vec3> normals(mesh.positions.size(), glm::vec3(0));
  for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner)
    normals[mesh.indices[corner]] += areaVectorOf(mesh, &mesh.indices[corner / 3 * 3]);
  for (glm::vec3& normal : normals) normal = unitOrZero(normal);
  return normals;
}

/// Collapses leave slivers that stand on edge or fold over. An edge is flipped where its two faces then agree
/// better with the original's `normals`, and the surface moves by no more than about `error`. Gives whether
/// any was.
bool flipEdges(Welded& mesh, const Buffer<glm::vec3>& normals, double error) {
  // Tuned on scans of a bust and a tooth: more room blunts creases, and less leaves folds.
  constexpr float kClearlyBetter = 0.02F;
  constexpr float kFolded = 0.3F;
  constexpr double kRoom = 0.3;
  constexpr double kRoomOfFold = 3;
  Buffer<std::uint32_t>& indices = mesh.indices;
  const Buffer<std::uint32_t> opposite =
      pairEdges(indices, [](std::uint32_t, std::uint32_t) { return 0.0F; });
  std::set<std::pair<std::uint32_t, std::uint32_t>> edges;
  for (std::uint32_t corner = 0; corner < indices.size(); ++corner)
    edges.insert(std::minmax(indices[corner], indices[nextCorner(corner)]));
  const auto agreement = [&](const std::array<std::uint32_t, 3>& face) {
    return glm::dot(unitOrZero(areaVectorOf(mesh, face.data())),
                    unitOrZero(normals[face[0]] + normals[face[1]] + normals[face[2]]));
  };
  std::vector<bool> hasChanged(indices.size() / 3);
  for (std::uint32_t corner = 0; corner < indices.size(); ++corner) {
    const std::uint32_t other = opposite[corner];
    if (other == kNoIndex || other < corner || hasChanged[corner / 3] || hasChanged[other / 3]) continue;
    const auto [from, to, left, right] = std::array{
        indices[corner], indices[other], indices[previousCorner(corner)], indices[previousCorner(other)]};
    const auto step = [&](std::uint32_t start, std::uint32_t end) {
      return glm::dvec3(mesh.positions[end] - mesh.positions[start]);
    };
    const glm::dvec3 across = unitOrZero(glm::cross(step(from, to), step(right, left)));
    const float before = std::min(agreement({from, to, left}), agreement({to, from, right}));
    const float after = std::min(agreement({from, right, left}), agreement({to, left, right}));
    if (after < before + kClearlyBetter ||
        std::abs(glm::dot(across, step(from, left))) > error * (before < kFolded ? kRoomOfFold : kRoom) ||
        left == right || !edges.insert(std::minmax(left, right)).second)
      continue;
    indices[nextCorner(corner)] = right;
    indices[nextCorner(other)] = left;
    hasChanged[corner / 3] = hasChanged[other / 3] = true;
  }
  return std::ranges::count(hasChanged, true) > 0;
}

}  // namespace

Simplified simplify(const Model& model, std::size_t count) {
  constexpr float kAnyError = 10;  // In the size of the model.
  constexpr int kMostRoundsOfFlips = 4;
  Buffer<std::uint32_t> shown;
  for (const Part& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    const std::uint32_t* first = &model.mesh.indices[3 * part.firstTriangle];
    if (!material.isAbsent && !material.isPaintedShadow)
      shown.insert(shown.end(), first, first + 3 * part.triangleCount);
  }
  Simplified result = {weld(model.mesh.positions, shown)};
  Welded& mesh = result.mesh;
  Buffer<std::uint32_t>& indices = mesh.indices;
  removeRepeats(indices);
  if (indices.size() <= 3 * count) return result;

  const Buffer<glm::vec3> normals = vertexNormals(mesh);
  double error = 0;
  const auto apply = [&](const auto& reduce, auto... options) {
    throwIfStopped();
    Buffer<std::uint32_t> fewer(indices.size());
    float own = 0;
    fewer.resize(reduce(fewer.data(), indices.data(), indices.size(), &mesh.positions[0].x,
                        mesh.positions.size(), sizeof(glm::vec3), 3 * count, kAnyError, options..., &own));
    error = std::max<double>(
        error, own * meshopt_simplifyScale(&mesh.positions[0].x, mesh.positions.size(), sizeof(glm::vec3)));
    indices = std::move(fewer);
    removeRepeats(indices);
  };
  // Each round frees edges that the faces of the last one had locked.
  for (std::size_t before = SIZE_MAX; indices.size() > 3 * count && indices.size() < before - before / 100;) {
    before = indices.size();
    apply([](auto... arguments) { return meshopt_simplify(arguments...); }, 0U);
  }
  if (indices.size() > 3 * count) {
    result.needed = indices.size() / 3;
    apply([](auto... arguments) { return meshopt_simplifySloppy(arguments...); });
  }
  for (int round = 0; round < kMostRoundsOfFlips && flipEdges(mesh, normals, error);) ++round;
  return result;
}

}  // namespace ssao
