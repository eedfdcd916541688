#include "mesh/upright.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "base/parallel.h"

namespace ssao {
namespace {

/// How much of its footprint a model covers with level faces, at three heights along an axis.
struct Levels {
  double base = 0;  ///< At the very bottom: a flat base, or a ground sheet.
  double low = 0;   ///< Near the bottom, as of something on short legs.
  double top = 0;
};

Levels levelsAlong(const Model& model, int axis) {
  constexpr double kBase = 0.02;
  constexpr double kNear = 0.15;
  constexpr double kLevelCosine = 0.97;
  constexpr std::size_t kStep = 1U << 16U;
  const Mesh& mesh = model.mesh;
  const glm::dvec3 half = model.placement.toModel(model.placement.high);
  const double footprint = 4 * half[(axis + 1) % 3] * half[(axis + 2) % 3];
  if (!(footprint > 0 && half[axis] > 0)) return {};
  const auto nearAnEnd = static_cast<float>((1 - 2 * kNear) * half[axis]);
  std::vector<glm::dvec3> sums(mesh.triangleCount() / kStep + 1, glm::dvec3(0));
  parallelRanges(mesh.triangleCount(), kStep, [&](std::size_t first, std::size_t end) {
    glm::dvec3 sum(0);
    for (std::size_t i = 3 * first; i < 3 * end; i += 3) {
      const glm::vec3& apex = mesh.positions[mesh.indices[i]];
      if (std::abs(apex[axis]) < nearAnEnd) continue;
      const glm::dvec3 second = mesh.positions[mesh.indices[i + 1]] - apex;
      const glm::dvec3 third = mesh.positions[mesh.indices[i + 2]] - apex;
      const glm::dvec3 normal = glm::cross(second, third) / 2.0;
      const double area = std::abs(normal[axis]);
      if (area < kLevelCosine * glm::length(normal)) continue;
      const double height = (apex[axis] + (second[axis] + third[axis]) / 3) / (2 * half[axis]) + 0.5;
      sum += glm::dvec3(height < kBase, height<kNear, height> 1 - kNear) * area;
    }
    sums[first / kStep] = sum;
  });
  glm::dvec3 total(0);
  for (const glm::dvec3& sum : sums) total += sum / footprint;
  return {std::min(total.x, 1.0), std::min(total.y, 1.0), std::min(total.z, 1.0)};
}

}  // namespace

UpAxis guessUp(const Model& model) {
  constexpr double kLeastBase = 0.05;
  const UpAxis custom = model.conventionalUp;
  const UpAxis other = custom == UpAxis::Y ? UpAxis::Z : UpAxis::Y;
  if (std::isinf(model.trustInUp)) return custom;
  const Levels rival = levelsAlong(model, static_cast<int>(other));
  // A flat side that its opposite mirrors is as likely a wall as a base.
  if (rival.base < kLeastBase || rival.top > rival.base / 2) return custom;
  return rival.base > model.trustInUp * levelsAlong(model, static_cast<int>(custom)).low ? other : custom;
}

}  // namespace ssao
