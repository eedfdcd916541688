#include "raster/projection.h"

#include <glm/vector_relational.hpp>

namespace ssao::raster {

// In floats and in the shader's order, so that a vertex lands on the same step of the grid.
Projection::Projection(const Mesh& mesh, const Camera& camera)
    : mesh_(mesh),
      camera_(camera),
      meshTriangles_(mesh.triangleCount()),
      firstPlace_((1 - camera.lens.size) * (kSubsamples / 2)),
      vertices_(mesh.positions.size() + (camera.ground ? camera.ground->corners.size() : 0)) {
  parallelRanges(vertices_.size(), 1U << 13U, [&](std::size_t first, std::size_t end) {
    const Lens lens = camera.lens;
    const glm::mat4 view = camera.view;
    const glm::vec2 toClip = 2.0 * lens.focal * glm::dvec2(1, lens.stretch) / glm::dvec2(lens.size);
    const glm::vec2 steps = lens.size * (kSubsamples / 2);
    const glm::vec2 shift = lens.shift * float{kSubsamples};
    for (std::size_t i = first; i < end; ++i) {
      const glm::vec3& point = positionOf(i);
      const glm::vec4 inView = view[0] * point.x + view[1] * point.y + view[2] * point.z + view[3];
      const glm::vec2 clip = glm::vec2(inView) * toClip;
      const float w = lens.ortho ? 1 : -inView.z;
      vertices_[i] = {glm::ivec2(kUnsnapped), -inView.z};
      if (!(std::max(std::abs(clip.x), std::abs(clip.y)) < 4 * w)) continue;
      const glm::vec2 place = clip / w * steps + shift + 0.5F;
      const glm::ivec2 whole(place);
      vertices_[i].place = whole - glm::ivec2(glm::lessThan(place, glm::vec2(whole)));
    }
  });
}

double Projection::depthOf(std::uint32_t vertex) const {
  return -(camera_.view * glm::dvec4(positionOf(vertex), 1)).z;
}

glm::dvec3 Projection::homogeneous(std::uint32_t vertex) const {
  const Lens& lens = camera_.lens;
  const glm::dvec4 inView = camera_.view * glm::dvec4(positionOf(vertex), 1);
  const double w = lens.ortho ? 1 : -inView.z;
  return {
      (glm::dvec2(inView) * glm::dvec2(1, lens.stretch) * double{lens.focal} + glm::dvec2(lens.shift) * w) *
          double{kSubsamples},
      w};
}

Tile Projection::clippedBounds(std::uint32_t triangle) const {
  constexpr double kFar = 1 << 30U;
  glm::dvec2 low(kFar);
  glm::dvec2 high(-kFar);
  const auto include = [&](const glm::dvec3& point) {
    const glm::dvec2 place = glm::clamp(glm::dvec2(point) / point.z, -kFar, kFar);
    low = glm::min(low, place);
    high = glm::max(high, place);
  };
  const auto indices = verticesOf(triangle);
  for (std::size_t i = 0; i < 3; ++i) {
    const std::uint32_t next = indices[(i + 1) % 3];
    const double from = depthOf(indices[i]) - camera_.nearPlane;
    const double to = depthOf(next) - camera_.nearPlane;
    if (from >= 0) include(homogeneous(indices[i]));
    if ((from < 0) != (to < 0))
      include(glm::mix(homogeneous(indices[i]), homogeneous(next), from / (from - to)));
  }
  return samplesBetween(glm::ivec2(low) - kSubsamples, glm::ivec2(high) + kSubsamples);
}

}  // namespace ssao::raster
