#include "helpers/assimp/fbx/meshes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "helpers/assimp/fbx/deformers.h"
#include "helpers/assimp/shapes.h"
#include "helpers/serve.h"

namespace ssao::helper::fbx {
namespace {

void readControlPoints(const Object& geometry, bool isAnimated, Mesh& mesh) {
  std::vector<double> positions = geometry.record["Vertices"].numbers();
  if (!isAnimated) applyBlendShapes(geometry, positions);
  mesh.controlPoints.resize(positions.size() / 3);
  for (std::size_t i = 0; i < 3 * mesh.controlPoints.size(); ++i) {
    // The origin is a multiple of this, so that it is zero for a mesh that lies near the file's origin.
    constexpr double kGrid = 4096;
    if (i < 3 && std::isfinite(positions[i])) mesh.origin[i] = kGrid * std::trunc(positions[i] / kGrid);
    mesh.controlPoints[i / 3][i % 3] = static_cast<float>(positions[i] - mesh.origin[i % 3]);
  }
}

/// Sorts the polygons into one submesh for each distinct pair of material and texture.
std::vector<Submesh> readSubmeshes(const Object& geometry, std::size_t controlPointCount) {
  const std::vector<std::int32_t> indices = geometry.record["PolygonVertexIndex"].indices();
  // The values of these two elements are themselves indices, whatever reference mode they state.
  const LayerElement materials(geometry.record["LayerElementMaterial"], 1, "Materials");
  const LayerElement textures(geometry.record["LayerElementTexture"], 1, "TextureId");
  std::vector<Submesh> submeshes;
  std::map<std::pair<std::int32_t, std::int32_t>, std::size_t> numbers;
  std::vector<Corner> corners;
  for (std::uint32_t i = 0, polygon = 0; i < indices.size(); ++i) {
    // FBX marks the last corner of a polygon by storing ~index. The final polygon may lack the mark.
    const std::uint32_t controlPoint = std::max(indices[i], ~indices[i]);
    if (controlPoint >= controlPointCount)
      throw InputError(fmt::format("a polygon of its mesh '{}' uses vertex {}, but there are only {}",
                                   geometry.name, controlPoint, controlPointCount));
    corners.push_back({.controlPoint = controlPoint, .polygon = polygon, .polygonVertex = i});
    if (indices[i] >= 0 && i + 1 < indices.size()) continue;
    const std::int32_t material = std::max(toIndex(materials.at(corners.back()).x), 0);
    const std::int32_t texture = toIndex(textures.at(corners.back(), /*fallback=*/-1).x);
    const auto [number, isNew] = numbers.try_emplace({material, texture}, submeshes.size());
    if (isNew) submeshes.push_back({.material = material, .texture = texture});
    Submesh& submesh = submeshes[number->second];
    submesh.faceSizes.push_back(corners.size());
    submesh.corners.insert(submesh.corners.end(), corners.begin(), corners.end());
    corners.clear();
    ++polygon;
  }
  return submeshes;
}

}  // namespace

Mesh readMesh(const Object& geometry, bool isAnimated) {
  Mesh mesh;
  readControlPoints(geometry, isAnimated, mesh);
  mesh.submeshes = readSubmeshes(geometry, mesh.controlPoints.size());
  if (mesh.submeshes.empty()) return mesh;
  // Of the normals and the colours, only the first element that has values is used.
  for (const Record& record : geometry.record.children) {
    if (record.name == "LayerElementNormal" && mesh.normals.empty())
      mesh.normals = LayerElement(record, 3, "Normals", "NormalsIndex");
    if (record.name == "LayerElementColor" && mesh.colours.empty())
      mesh.colours = LayerElement(record, 4, "Colors", "ColorIndex");
    if (record.name == "LayerElementUV") mesh.uvSets.emplace_back(record, 2, "UV", "UVIndex");
  }
  std::erase_if(mesh.uvSets, [](const LayerElement& uvSet) { return uvSet.empty(); });
  mesh.clusters = findClusters(geometry);
  return mesh;
}

protocol::Shape convertSubmesh(const Mesh& mesh, const Submesh& submesh, std::size_t uvSet) {
  protocol::Shape shape;
  shape.origin = mesh.origin;
  shape.faceSizes = submesh.faceSizes;
  for (const Corner& corner : submesh.corners) {
    shape.corners.push_back(shape.positions.size());
    shape.positions.push_back(mesh.controlPoints[corner.controlPoint]);
    if (!mesh.normals.empty()) shape.normals.emplace_back(mesh.normals.at(corner));
    if (!mesh.colours.empty()) shape.colours.push_back(packColour(mesh.colours.at(corner)));
    if (uvSet < mesh.uvSets.size()) shape.texcoords.emplace_back(mesh.uvSets[uvSet].at(corner));
  }
  dropBlankColours(shape);
  return shape;
}

}  // namespace ssao::helper::fbx
