#include "render/raster/projection.h"

#include <glm/vector_relational.hpp>

namespace ssao::raster {

Projection::Projection(const Mesh& mesh, const Camera& camera)
    : mesh_(mesh),
      camera_(camera),
      meshTriangles_(mesh.triangleCount()),
      gridOrigin_((1 - camera.lens.size) * (kSubpixelSteps / 2)),
      view_(camera.view),
      toClip_(2.0 * camera.lens.focalLength * glm::dvec2(1, camera.lens.focalRatio) /
              glm::dvec2(camera.lens.size)),
      halfFrameSteps_(camera.lens.size * (kSubpixelSteps / 2)),
      vertices_(mesh.positions.size()) {
  parallelRanges(vertices_.size(), 1U << 13U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) vertices_[i] = project(mesh.positions[i]);
  });
}

// This uses floats, and the shader's order of operations, so that a vertex snaps to the same grid position.
inline Projection::Vertex Projection::project(const glm::vec3& point) const {
  const glm::vec4 inView = view_[0] * point.x + view_[1] * point.y + view_[2] * point.z + view_[3];
  const glm::vec2 clip = glm::vec2(inView) * toClip_;
  const float w = camera_.lens.ortho ? 1 : -inView.z;
  if (!(std::max(std::abs(clip.x), std::abs(clip.y)) < 4 * w)) return {glm::ivec2(kUnsnapped), -inView.z};
  const glm::vec2 onGrid = clip / w * halfFrameSteps_ + camera_.lens.shift * float{kSubpixelSteps} + 0.5F;
  // Round down.
  const glm::ivec2 truncated(onGrid);
  return {truncated - glm::ivec2(glm::lessThan(onGrid, glm::vec2(truncated))), -inView.z};
}

Projection::Vertices Projection::projectCorners(std::uint32_t triangle) const {
  const auto [a, b, c] = cornersOf(triangle);
  return {project(a), project(b), project(c)};
}

void Projection::project(const MeshInstances::Instance& instance, Buffer<Vertex>& out) const {
  const Buffer<glm::vec3>& positions = mesh_.instances.prototypes[instance.prototype].positions;
  out.resize(positions.size());
  std::ranges::transform(positions, out.begin(), [this, instance](const glm::vec3& position) {
    return project(instance.transformPoint(position));
  });
}

double Projection::depthOf(std::uint32_t triangle, int corner) const {
  return -(camera_.view * glm::dvec4(cornersOf(triangle)[corner], 1)).z;
}

glm::dvec3 Projection::homogeneous(std::uint32_t triangle, int corner) const {
  const Lens& lens = camera_.lens;
  const glm::dvec4 inView = camera_.view * glm::dvec4(cornersOf(triangle)[corner], 1);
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
