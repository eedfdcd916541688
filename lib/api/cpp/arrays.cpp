#include "api/cpp/arrays.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/image/pixels.h"
#include "core/settings/values.h"
#include "scene/materials/colours.h"

namespace ssao {
namespace {

void checkMeshArrays(const MeshArrays& arrays) {
  const std::size_t vertices = arrays.positions.size() / 3;
  if (vertices == 0 || arrays.positions.size() % 3 != 0)
    throw UsageError(fmt::format("positions must hold three numbers for each vertex, and has {}",
                                 arrays.positions.size()));
  const auto checkSize = [&](const char* name, std::size_t size, std::size_t width) {
    if (size != 0 && size != width * vertices)
      throw UsageError(fmt::format("{} must hold {} numbers for each of the {} vertices, and has {}", name,
                                   width, vertices, size));
  };
  checkSize("normals", arrays.normals.size(), 3);
  checkSize("colors", arrays.colors.size(), 3);
  checkSize("texcoords", arrays.texcoords.size(), 2);
  const std::size_t corners = arrays.indices.empty() ? vertices : arrays.indices.size();
  if (corners % 3 != 0)
    throw UsageError(fmt::format("triangles have three corners each, and there are {}", corners));
  if (std::max(corners, vertices) > 3 * kMaxTriangles)
    throw UsageError(fmt::format("the mesh has more than the limit of {} triangles", kMaxTriangles));
  for (const std::uint32_t index : arrays.indices) {
    if (index >= vertices)
      throw UsageError(fmt::format("index {} is out of range: there are {} vertices", index, vertices));
  }
}

template <typename Convert>
auto convertTriples(const char* name, const std::vector<float>& values, const Convert& convert) {
  if (values.size() % 3 != 0)
    throw UsageError(
        fmt::format("{} must hold three numbers for each vertex, and has {}", name, values.size()));
  Buffer<decltype(convert({}))> converted(values.size() / 3);
  for (std::size_t i = 0; i < converted.size(); ++i)
    converted[i] = convert(glm::dvec3(values[3 * i], values[3 * i + 1], values[3 * i + 2]));
  return converted;
}

}  // namespace

Buffer<glm::dvec3> copyToPositions(const std::vector<float>& values) {
  return convertTriples("positions", values, finiteOrNan);
}

Buffer<glm::vec3> copyToNormals(const std::vector<float>& values) {
  return convertTriples("normals", values, normaliseOrZero);
}

Asset copyToAsset(const MeshArrays& arrays) {
  checkMeshArrays(arrays);
  Asset contents;
  Polygons& polygons = contents.polygons;
  polygons.positions = copyToPositions(arrays.positions);
  polygons.normals = copyToNormals(arrays.normals);
  polygons.colours = convertTriples("colors", arrays.colors,
                                    [](const glm::dvec3& colour) { return packLinearColour(colour); });
  for (std::size_t i = 0; i < arrays.texcoords.size(); i += 2)
    polygons.texcoords.push_back(validUvOrZero({arrays.texcoords[i], arrays.texcoords[i + 1]}));
  CornerIndices& corners = polygons.corners;
  corners.position.assign(arrays.indices.begin(), arrays.indices.end());
  if (arrays.indices.empty()) corners.position = identityIndices(polygons.positions.size());
  if (!arrays.normals.empty()) corners.normal = corners.position;
  if (!arrays.texcoords.empty()) corners.texcoord = corners.position;
  return contents;
}

}  // namespace ssao
