#include "bake/unwrap/unwrap_mesh.h"

#include "core/base/parallel.h"

namespace ssao::unwrap {

std::vector<Faces> Patch::connectedPieces(std::span<const std::uint32_t> labels) const {
  std::vector<Faces> result;
  std::vector<bool> isVisited(faces.size());
  for (std::uint32_t seed = 0; seed < faces.size(); ++seed) {
    if (isVisited[seed]) continue;
    isVisited[seed] = true;
    Faces& piece = result.emplace_back(1, seed);
    for (std::size_t next = 0; next < piece.size(); ++next) {
      for (std::uint32_t side = 0; side < 3; ++side) {
        const std::uint32_t other = opposite[3 * piece[next] + side];
        if (other == kNoIndex || isVisited[other / 3] || labels[other / 3] != labels[seed]) continue;
        isVisited[other / 3] = true;
        piece.push_back(other / 3);
      }
    }
    for (std::uint32_t& face : piece) face = faces[face];
  }
  return result;
}

UnwrapMesh::UnwrapMesh(const Model& model, std::span<const std::uint32_t> triangles)
    : areas_(triangles.size()), normals_(triangles.size()), patchIndices_(triangles.size()) {
  Buffer<std::uint32_t> indices(3 * triangles.size());
  for (std::size_t corner = 0; corner < indices.size(); ++corner)
    indices[corner] = model.mesh().indices[std::size_t{3} * triangles[corner / 3] + corner % 3];
  welded_ = weldPositions(model.mesh().positions, indices);
  parallelRanges(triangles.size(), 1U << 13U, [&](std::size_t first, std::size_t end) {
    constexpr double kRounding = 2e-7;  // The rounding error of positions, which are floats below 1.
    for (std::size_t face = first; face < end; ++face) {
      const glm::dvec3 scaledNormal = glm::cross(edgeAt(3 * face), edgeAt(3 * face + 1));
      const double edgeLengths = glm::length(edgeAt(3 * face)) + glm::length(edgeAt(3 * face + 1));
      areas_[face] = glm::length(scaledNormal) / 2;
      normals_[face] =
          areas_[face] > kRounding * edgeLengths / 4 ? normaliseOrZero(scaledNormal) : glm::vec3(0);
    }
  });
  // Do not connect faces that are folded flat onto each other. They are the two sides of a sheet, and form
  // separate surfaces.
  opposite_ = findOppositeCorners(welded_.indices, [&](std::uint32_t face, std::uint32_t other) {
    return 0.999F + glm::dot(normals_[face], normals_[other]);
  });
  computeSeamCosts(estimateFaceVisibility(*this, model, triangles));
}

float UnwrapMesh::bendAt(std::uint32_t corner) const {
  const glm::vec3& own = normals_[corner / 3];
  const glm::vec3& other = normals_[opposite_[corner] / 3];
  return own == glm::vec3(0) || other == glm::vec3(0) ? 0 : std::max(1 - glm::dot(own, other), 0.0F);
}

void UnwrapMesh::computeSeamCosts(const std::vector<float>& visibility) {
  // These were tuned by eye on scans and machine parts. A bend of 25 degrees halves the cost, and so does
  // occluding half of the hemisphere.
  constexpr float kHalvingBend = 0.09F;
  constexpr float kMinFactor = 0.1F;
  seamCosts_.resize(opposite_.size());
  parallelRanges(opposite_.size(), 1U << 15U, [&](std::size_t first, std::size_t end) {
    for (std::size_t corner = first; corner < end; ++corner) {
      seamCosts_[corner] = 0;
      if (opposite_[corner] == kNoIndex) continue;
      const float unoccluded = (visibility[corner / 3] + visibility[opposite_[corner] / 3]) / 2;
      const float visibilityFactor = kMinFactor + unoccluded * unoccluded;
      const float flatnessFactor = kMinFactor + kHalvingBend / (kHalvingBend + bendAt(corner));
      seamCosts_[corner] =
          static_cast<float>(glm::length(edgeAt(corner))) * visibilityFactor * flatnessFactor;
    }
  });
}

Patch UnwrapMesh::makePatch(Faces faces) const {
  Patch patch = {std::move(faces), {}};
  const std::size_t count = patch.faces.size();
  for (std::uint32_t i = 0; i < count; ++i) patchIndices_[patch.faces[i]].store(i, std::memory_order_relaxed);
  patch.opposite.assign(3 * count, kNoIndex);
  for (std::uint32_t corner = 0; corner < 3 * count; ++corner) {
    const std::uint32_t other = opposite_[patch.meshCorner(corner)];
    if (other == kNoIndex) continue;
    const std::uint32_t patchIndex = patchIndices_[other / 3].load(std::memory_order_relaxed);
    if (patchIndex < count && patch.faces[patchIndex] == other / 3)
      patch.opposite[corner] = 3 * patchIndex + other % 3;
  }
  return patch;
}

}  // namespace ssao::unwrap
