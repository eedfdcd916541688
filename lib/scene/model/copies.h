#pragma once

#include <algorithm>
#include <cstdint>
#include <glm/mat3x3.hpp>
#include <glm/vec3.hpp>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

/// Triangles of a mesh that it shows again elsewhere, without storing them again.
struct Copies {
  /// Consecutive triangles that are stored, with only their own vertices.
  struct Original {
    std::uint32_t firstTriangle = 0;
    Buffer<glm::vec3> positions;  ///< From their centre.
    Buffer<std::uint32_t> indices;
  };

  struct Copy {
    std::uint32_t original = 0;
    glm::mat3 axes{1};        ///< They never mirror.
    glm::mat3 normalTurn{1};  ///< Not to scale.
    glm::vec3 centre{};
    float radius = 0;  ///< It holds all of its vertices.
    float scale = 1;   ///< The mean of its axes'.

    [[nodiscard]] glm::vec3 place(const glm::vec3& ofOriginal) const { return axes * ofOriginal + centre; }
  };

  /// A triangle of a copy.
  struct Found {
    const Copy& copy;
    const Original& original;
    std::uint32_t index;  ///< Among the original's.
  };

  std::vector<Original> originals;
  std::vector<Copy> all;
  std::vector<std::uint32_t> firstTriangles;  ///< Of each. They are numbered on from the stored ones.
  std::size_t triangleCount = 0;

  [[nodiscard]] bool empty() const { return all.empty(); }

  [[nodiscard]] Found find(std::size_t triangle) const {
    const auto after = std::upper_bound(firstTriangles.begin(), firstTriangles.end(), triangle);
    const Copy& copy = all[after - firstTriangles.begin() - 1];
    return {copy, originals[copy.original], static_cast<std::uint32_t>(triangle - *(after - 1))};
  }

  /// The greatest of `least` and of what `measure` gives for their vertices. It must not change by more than
  /// `slope` in a unit of length, so that most copies are ruled out by their centres.
  template <typename Measure>
  [[nodiscard]] double greatest(double least, double slope, const Measure& measure) const {
    for (const Copy& copy : all)
      least = std::max(least, measure(copy.place(originals[copy.original].positions[0])));
    for (const Copy& copy : all) {
      if (measure(copy.centre) + slope * copy.radius <= least) continue;
      for (const glm::vec3& position : originals[copy.original].positions)
        least = std::max(least, measure(copy.place(position)));
    }
    return least;
  }
};

}  // namespace ssao
