#include "render/raster/projection.h"

#include <glm/vector_relational.hpp>

namespace ssao::raster {

Projection::Projection(const Model& model, const Camera& camera)
    : model_(model),
      camera_(camera),
      gridOrigin_((1 - camera.lens.size) * (kSubpixelSteps / 2)),
      uniforms_{.view = camera.view,
                .toClip = 2.0 * camera.lens.focalLength * glm::dvec2(1, camera.lens.focalRatio) /
                          glm::dvec2(camera.lens.size),
                .halfFrameSteps = camera.lens.size * (kSubpixelSteps / 2),
                .shiftSteps = camera.lens.shift * float{kSubpixelSteps},
                .isOrtho = camera.lens.ortho},
      storedVertices_(model.instances.size()) {
  // The vertices of prototypes are always stored, and those of other instances up to a limit.
  constexpr std::size_t kMaxRepeatedVertices = 1U << 18U;
  constexpr std::size_t kVerticesPerTask = 1U << 13U;
  std::vector<std::pair<std::size_t, std::size_t>>
      stored;  // Each stored instance, and its first vertex in `vertices_`.
  std::size_t total = 0;
  std::size_t repeated = 0;
  for (std::size_t i = 0; i < model.instances.size(); ++i) {
    if (model.instances[i].mesh->isPointCloud()) continue;
    const std::size_t count = model.instances[i].mesh->positions.size();
    if (!std::ranges::binary_search(model.prototypes, i) && (repeated += count) > kMaxRepeatedVertices)
      continue;
    stored.emplace_back(i, total);
    total += count;
  }
  vertices_.resize(total + kSpareVertices);
  for (const auto& [instance, first] : stored) storedVertices_[instance] = &vertices_[first];
  parallelRanges(total, kVerticesPerTask, [&](std::size_t first, std::size_t end) {
    auto entry = std::partition_point(stored.begin(), stored.end(),
                                      [&](const auto& one) { return one.second <= first; }) -
                 1;
    for (; first < end; ++entry) {
      const MeshInstance& instance = model.instances[entry->first];
      const std::size_t count = std::min(end, entry->second + instance.mesh->positions.size()) - first;
      project(instance, first - entry->second, count, &vertices_[first]);
      first += count;
    }
  });
}

// This uses floats, and the shader's order of operations, so that a vertex snaps to the same grid position.
Projection::Vertex Projection::project(const glm::vec3& point) const {
  const auto& [view, toClip, halfFrameSteps, shiftSteps, isOrtho] = uniforms_;
  const glm::vec4 inView = view[0] * point.x + view[1] * point.y + view[2] * point.z + view[3];
  const glm::vec2 clip = glm::vec2(inView) * toClip;
  const float w = isOrtho ? 1 : -inView.z;
  if (!(std::abs(clip.x) < kGuardBand * w && std::abs(clip.y) < kGuardBand * w))
    return {glm::ivec2(kUnsnapped), -inView.z};
  const glm::vec2 onGrid = clip / w * halfFrameSteps + shiftSteps + 0.5F;
  // Round down.
  const glm::ivec2 truncated(onGrid);
  return {truncated - glm::ivec2(glm::lessThan(onGrid, glm::vec2(truncated))), -inView.z};
}

Projection::Vertices Projection::projectCorners(const MeshInstance& instance, std::size_t triangle) const {
  const auto [a, b, c] = instance.trianglePositions(triangle);
  return {project(a), project(b), project(c)};
}

double Projection::depthOf(std::uint32_t triangle, int corner) const {
  return -(camera_.view * glm::dvec4(model_.trianglePositions(triangle)[corner], 1)).z;
}

glm::dvec3 Projection::homogeneous(std::uint32_t triangle, int corner) const {
  const Lens& lens = camera_.lens;
  const glm::dvec4 inView = camera_.view * glm::dvec4(model_.trianglePositions(triangle)[corner], 1);
  const double w = lens.ortho ? 1 : -inView.z;
  return {(glm::dvec2(inView) * glm::dvec2(1, lens.focalRatio) * double{lens.focalLength} +
           glm::dvec2(lens.shift) * w) *
              double{kSubpixelSteps},
          w};
}

Tile Projection::clippedBounds(std::uint32_t triangle) const {
  constexpr double kFar = 1 << 30U;
  glm::dvec2 low(kFar);
  glm::dvec2 high(-kFar);
  const auto include = [&](const glm::dvec3& point) {
    const glm::dvec2 onGrid = glm::clamp(glm::dvec2(point) / point.z, -kFar, kFar);
    low = glm::min(low, onGrid);
    high = glm::max(high, onGrid);
  };
  for (int i = 0; i < 3; ++i) {
    const int next = (i + 1) % 3;
    const double from = depthOf(triangle, i) - camera_.nearPlane;
    const double to = depthOf(triangle, next) - camera_.nearPlane;
    if (from >= 0) include(homogeneous(triangle, i));
    if ((from < 0) != (to < 0))
      include(glm::mix(homogeneous(triangle, i), homogeneous(triangle, next), from / (from - to)));
  }
  return samplesBetween(glm::ivec2(low) - kSubpixelSteps, glm::ivec2(high) + kSubpixelSteps);
}

}  // namespace ssao::raster
