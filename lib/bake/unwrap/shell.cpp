#include "bake/unwrap/shell.h"

#include "core/base/parallel.h"

namespace ssao::unwrap {

std::vector<Faces> Patch::pieces(std::span<const std::uint32_t> labels) const {
  std::vector<Faces> all;
  std::vector<bool> isTaken(faces.size());
  for (std::uint32_t seed = 0; seed < faces.size(); ++seed) {
    if (isTaken[seed]) continue;
    isTaken[seed] = true;
    Faces& piece = all.emplace_back(1, seed);
    for (std::size_t next = 0; next < piece.size(); ++next) {
      for (std::uint32_t side = 0; side < 3; ++side) {
        const std::uint32_t other = opposite[3 * piece[next] + side];
        if (other == kNoIndex || isTaken[other / 3] || labels[other / 3] != labels[seed]) continue;
        isTaken[other / 3] = true;
        piece.push_back(other / 3);
      }
    }
    for (std::uint32_t& face : piece) face = faces[face];
  }
  return all;
}

Shell::Shell(const Model& model, std::span<const std::uint32_t> triangles)
    : areas_(triangles.size()), normals_(triangles.size()), places_(triangles.size()) {
  Buffer<std::uint32_t> indices(3 * triangles.size());
  for (std::size_t corner = 0; corner < indices.size(); ++corner)
    indices[corner] = model.mesh.indices[std::size_t{3} * triangles[corner / 3] + corner % 3];
  welded_ = weld(model.mesh.positions, indices);
  parallelRanges(triangles.size(), 1U << 13U, [&](std::size_t first, std::size_t end) {
    constexpr double kRounding = 2e-7;  // Of positions, which are floats below 1.
    for (std::size_t face = first; face < end; ++face) {
      const glm::dvec3 twice = glm::cross(edgeAt(3 * face), edgeAt(3 * face + 1));
      const double rim = glm::length(edgeAt(3 * face)) + glm::length(edgeAt(3 * face + 1));
      areas_[face] = glm::length(twice) / 2;
      normals_[face] = areas_[face] > kRounding * rim / 4 ? unitOrZero(twice) : glm::vec3(0);
    }
  });
  // The two sides of a sheet are folded flat on to each other, and make two surfaces.
  opposite_ = pairEdges(welded_.indices, [&](std::uint32_t face, std::uint32_t other) {
    return 0.999F + glm::dot(normals_[face], normals_[other]);
  });
  priceSeams(exposureOf(*this, model, triangles));
}

float Shell::bendAt(std::uint32_t corner) const {
  const glm::vec3& own = normals_[corner / 3];
  const glm::vec3& other = normals_[opposite_[corner] / 3];
  return own == glm::vec3(0) || other == glm::vec3(0) ? 0 : std::max(1 - glm::dot(own, other), 0.0F);
}

void Shell::priceSeams(const std::vector<float>& exposure) {
  // Tuned by eye on scans and machine parts: a bend of 25 degrees halves the cost, and so does half the sky.
  constexpr float kHalvingBend = 0.09F;
  constexpr float kLeastShare = 0.1F;
  seamCosts_.resize(opposite_.size());
  parallelRanges(opposite_.size(), 1U << 15U, [&](std::size_t first, std::size_t end) {
    for (std::size_t corner = first; corner < end; ++corner) {
      seamCosts_[corner] = 0;
      if (opposite_[corner] == kNoIndex) continue;
      const float open = (exposure[corner / 3] + exposure[opposite_[corner] / 3]) / 2;
      seamCosts_[corner] = static_cast<float>(glm::length(edgeAt(corner))) * (kLeastShare + open * open) *
                           (kLeastShare + kHalvingBend / (kHalvingBend + bendAt(corner)));
    }
  });
}

Patch Shell::patchOf(Faces faces) const {
  Patch patch = {std::move(faces), {}};
  const std::size_t count = patch.faces.size();
  for (std::uint32_t i = 0; i < count; ++i) places_[patch.faces[i]].store(i, std::memory_order_relaxed);
  patch.opposite.assign(3 * count, kNoIndex);
  for (std::uint32_t corner = 0; corner < 3 * count; ++corner) {
    const std::uint32_t other = opposite_[patch.inShell(corner)];
    if (other == kNoIndex) continue;
    const std::uint32_t place = places_[other / 3].load(std::memory_order_relaxed);
    if (place < count && patch.faces[place] == other / 3) patch.opposite[corner] = 3 * place + other % 3;
  }
  return patch;
}

}  // namespace ssao::unwrap
