#include "helpers/assimp/shapes.h"

#include <meshoptimizer.h>

#include <algorithm>
#include <cmath>

namespace ssao::helper {
namespace {

void dropPointsAndLines(protocol::Shape& shape) {
  auto from = shape.corners.begin();
  auto to = from;
  for (const std::uint32_t size : shape.faceSizes) {
    if (size >= 3) to = from == to ? to + size : std::copy_n(from, size, to);
    from += size;
  }
  shape.corners.erase(to, shape.corners.end());
  std::erase_if(shape.faceSizes, [](std::uint32_t size) { return size < 3; });
}

/// Merges the vertices that are equal in all attributes.
void weld(protocol::Shape& shape) {
  const auto forEachAttribute = [&](const auto& visit) {
    std::apply([&](auto&... values) { ((values.empty() ? void() : visit(values)), ...); },
               std::tie(shape.positions, shape.normals, shape.texcoords, shape.colours, shape.controlPoints));
  };
  std::vector<meshopt_Stream> streams;
  forEachAttribute([&](const auto& values) {
    streams.push_back({values.data(), sizeof values[0], sizeof values[0]});
  });
  // meshoptimizer requires whole triangles, so the indices are padded to a multiple of three.
  const std::size_t corners = shape.corners.size();
  shape.corners.resize((corners + 2) / 3 * 3, shape.corners[0]);
  std::vector<unsigned> remap(shape.positions.size());
  const std::size_t count = meshopt_generateVertexRemapMulti(
      remap.data(), shape.corners.data(), shape.corners.size(), remap.size(), streams.data(), streams.size());
  shape.corners.resize(corners);
  for (std::uint32_t& corner : shape.corners) corner = remap[corner];
  forEachAttribute([&](auto& values) {
    meshopt_remapVertexBuffer(values.data(), values.data(), values.size(), sizeof values[0], remap.data());
    values.resize(count);
  });
}

}  // namespace

glm::u8vec4 packColour(const glm::vec3& colour) {
  const auto byte = [](float value) { return value > 0 ? std::lround(255 * std::min(value, 1.0F)) : 0; };
  return {byte(colour.r), byte(colour.g), byte(colour.b), 255};
}

void dropBlankColours(protocol::Shape& shape) {
  for (const glm::u8vec4 blank : {glm::u8vec4(0, 0, 0, 255), glm::u8vec4(255)}) {
    if (std::ranges::count(shape.colours, blank) == std::ssize(shape.colours)) shape.colours.clear();
  }
}

void applySkinning(const SkinMatrixLookup& skinMatrix, const glm::dmat4& unbound, protocol::Shape& shape) {
  const glm::dvec3 oldOrigin = shape.origin;
  for (std::size_t i = 0; i < shape.positions.size(); ++i) {
    const glm::dmat4 sum = skinMatrix(i);
    const glm::dmat4 blend = sum[3][3] > 0 ? sum / sum[3][3] : unbound;
    const glm::dvec3 position = blend * glm::dvec4(oldOrigin + glm::dvec3(shape.positions[i]), 1);
    if (i == 0 && std::isfinite(glm::length(position))) shape.origin = position;
    shape.positions[i] = position - shape.origin;
    if (!shape.normals.empty())
      shape.normals[i] = glm::normalize(glm::dvec3(shape.normals[i]) * glm::inverse(glm::dmat3(blend)));
  }
}

std::uint32_t addShape(protocol::Shape shape, protocol::Scene& scene) {
  dropPointsAndLines(shape);
  if (!shape.corners.empty()) weld(shape);
  scene.shapes.push_back(shape.corners.empty() ? protocol::Shape() : std::move(shape));
  return scene.shapes.size() - 1;
}

}  // namespace ssao::helper
