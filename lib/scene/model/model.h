#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <memory>
#include <string>
#include <vector>

#include "core/base/buffer.h"
#include "core/base/memo.h"
#include "core/settings/values.h"
#include "scene/materials/material.h"
#include "scene/model/mesh_instances.h"
#include "scene/model/source_geometry.h"

namespace ssao {

/// Where a model lies in its file's coordinates. A mesh is stored in "model space": centred, and scaled by a
/// power of two to about unit size, so that floats keep the detail in any unit and at any distance.
struct Placement {
  glm::dvec3 boundsMin{};
  glm::dvec3 boundsMax{};
  glm::dvec3 centre{};
  double diagonal = 0;
  double scale = 1;  ///< Model units in one unit of the file.

  [[nodiscard]] glm::dvec3 toModelSpace(const glm::dvec3& point) const { return (point - centre) * scale; }
  [[nodiscard]] glm::dvec3 toFileSpace(const glm::dvec3& point) const { return point / scale + centre; }

  /// In model units: faces that are closer to each other than this are one surface.
  [[nodiscard]] float surfaceTolerance() const { return static_cast<float>(1e-4 * diagonal * scale); }

  /// The same model, as if its file had it centred in a cube with sides of 1.
  [[nodiscard]] Placement normalised() const {
    const glm::dvec3 extent = boundsMax - boundsMin;
    const double side = std::max({extent.x, extent.y, extent.z});
    return {(boundsMin - centre) / side, (boundsMax - centre) / side, {}, diagonal / side, scale * side};
  }
};

/// A run of triangles with one material.
struct MeshPart {
  std::uint32_t material = 0;
  std::size_t firstTriangle = 0;
  std::size_t triangleCount = 0;
};

/// From here up to the next run's first, triangles belong to this object.
struct ObjectRun {
  std::uint32_t object = 0;
  std::size_t firstTriangle = 0;
};

/// Of faces that overlap in one plane, the later one in the file lies on top.
struct CoplanarOrder {
  static constexpr int kTopLayer = 15;

  /// In model units: how far apart two faces may be to count as lying in one plane.
  static constexpr float kTolerance = 4e-6F;

  /// In surface tolerances: how far a twin's back gives way. Enough for views 86 degrees off the normal.
  static constexpr float kBackFaceOffset = 16;

  std::uint8_t layer;  ///< Above those that it covers.
  /// The same for all that are joined by overlaps, and mostly another for others; 0 for none.
  std::uint8_t group;
  bool isBackToBack;  ///< It lies back to back with faces that cover it, as the two sides of a card do.
};

struct Mesh {
  Buffer<glm::vec3> positions;
  Buffer<glm::vec3> normals;          ///< Unit length, on either side of the surface.
  Buffer<glm::vec2> texcoords;        ///< Empty if no material has a texture.
  Buffer<glm::u8vec4> colours;        ///< sRGB, with alpha 0 where a vertex has none; or empty.
  Buffer<glm::vec2> secondTexcoords;  ///< Empty unless a map uses them.
  Buffer<float> alphas;               ///< Empty unless a material has vertex alpha.
  Buffer<std::uint32_t> indices;
  Buffer<glm::vec4> tangents;  ///< For each of the indices, as in Polygons; or empty.
  Buffer<CoplanarOrder>
      coplanarOrders;  ///< For each triangle; empty if no two overlap in one plane, or it cannot show.
  std::vector<MeshPart> parts;
  std::vector<ObjectRun> objects;

  /// Only if the settings keep them. Of the lists above, `objects` alone covers their triangles; the
  /// functions below take any.
  MeshInstances instances;

  /// About what share of the surface is there twice, wound both ways, as some exporters make it two-sided.
  double doubledFraction = 0;

  [[nodiscard]] std::size_t storedTriangleCount() const { return indices.size() / 3; }
  [[nodiscard]] std::size_t triangleCount() const { return storedTriangleCount() + instances.triangleCount; }
  [[nodiscard]] bool isStored(std::size_t triangle) const { return 3 * triangle < indices.size(); }

  /// The triangle itself, or the one that it is a copy of.
  [[nodiscard]] std::size_t storedTriangle(std::size_t triangle) const {
    if (isStored(triangle)) return triangle;
    const MeshInstances::InstancedTriangle found = instances.findTriangle(triangle);
    return found.prototype.firstTriangle + found.index;
  }

  /// Three indices, for the attributes that a copy does not change.
  [[nodiscard]] const std::uint32_t* vertexIndices(std::size_t triangle) const {
    return &indices[3 * storedTriangle(triangle)];
  }

  [[nodiscard]] CoplanarOrder coplanarOrder(std::size_t triangle) const {
    return !coplanarOrders.empty() && triangle < triangleCount() ? coplanarOrders[storedTriangle(triangle)]
                                                                 : CoplanarOrder{};
  }
  [[nodiscard]] bool hasDoubledFaces() const { return doubledFraction > 0.001; }
  [[nodiscard]] std::uint32_t materialIndex(std::size_t triangle) const {
    return findRun(parts, storedTriangle(triangle)).material;
  }

  [[nodiscard]] std::array<glm::vec3, 3> trianglePositions(std::size_t triangle) const {
    if (isStored(triangle)) {
      const std::uint32_t* corners = &indices[3 * triangle];
      return {positions[corners[0]], positions[corners[1]], positions[corners[2]]};
    }
    const auto [instance, prototype, index] = instances.findTriangle(triangle);
    const std::uint32_t* corners = &prototype.indices[std::size_t{3} * index];
    return {instance.transformPoint(prototype.positions[corners[0]]),
            instance.transformPoint(prototype.positions[corners[1]]),
            instance.transformPoint(prototype.positions[corners[2]])};
  }

  [[nodiscard]] std::array<glm::vec3, 3> triangleNormals(std::size_t triangle) const {
    const std::uint32_t* corners = vertexIndices(triangle);
    std::array<glm::vec3, 3> result = {normals[corners[0]], normals[corners[1]], normals[corners[2]]};
    if (isStored(triangle)) return result;
    const glm::mat3& normalMatrix = instances.findTriangle(triangle).instance.normalMatrix;
    for (glm::vec3& normal : result) normal = glm::normalize(normalMatrix * normal);
    return result;
  }

  /// Along the normal of its winding, and twice as long as its area.
  [[nodiscard]] glm::dvec3 areaVector(std::size_t triangle) const {
    const auto [a, b, c] = trianglePositions(triangle);
    return glm::cross(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a));
  }
  [[nodiscard]] double triangleArea(std::size_t triangle) const {
    return glm::length(areaVector(triangle)) / 2;
  }

  /// At the point of a triangle where its second and third corner have these weights.
  template <typename Value>
  [[nodiscard]] static Value interpolate(const std::array<Value, 3>& corners, glm::vec2 barycentrics) {
    return (1 - barycentrics.x - barycentrics.y) * corners[0] + barycentrics.x * corners[1] +
           barycentrics.y * corners[2];
  }

  /// The same for an attribute, as it is stored.
  template <typename Value>
  [[nodiscard]] Value interpolate(const Buffer<Value>& values, std::size_t triangle,
                                  glm::vec2 barycentrics) const {
    const std::uint32_t* corners = vertexIndices(triangle);
    return interpolate<Value>({values[corners[0]], values[corners[1]], values[corners[2]]}, barycentrics);
  }

  template <typename Run>
  static const Run& findRun(const std::vector<Run>& runs, std::size_t triangle) {
    return *std::prev(std::partition_point(runs.begin(), runs.end(),
                                           [&](const Run& run) { return run.firstTriangle <= triangle; }));
  }
};

/// A camera that a file places, in its own coordinates.
struct FileCamera {
  std::size_t index = 0;
  std::string name;
  std::string nodeName;
  glm::dvec3 position{};
  glm::dvec3 forward{};  ///< Unit length.
  glm::dvec3 up{};
  bool ortho = false;
  double halfHeight = 0;  ///< Of the frame: at depth 1, or at any if orthographic.
};

/// A light that a file places, in its own coordinates.
struct FileLight {
  bool isDirectional = false;
  glm::dvec3 position{};
  glm::dvec3 forward{};           ///< Unit length.
  glm::vec3 intensity{};          ///< Candela, or lux if it is directional.
  double range = 0;               ///< 0 for none.
  glm::vec2 coneCosines{-1, -2};  ///< The cosines at which a spot starts to fade, and has.
};

/// What a file has besides its geometry. It goes from the reader into the model as it is.
struct SceneMetadata {
  std::vector<Material> materials = {Material()};  ///< The first stands for "no material".
  std::vector<std::string> objectNames = {""};
  std::vector<FileCamera> cameras;
  std::vector<FileLight> lights;  ///< Only if they were asked for.
  std::vector<std::string> variants;
  Features features = 0;                     ///< It is complete only if the origins were asked for.
  bool facesBackward = false;                ///< Its front is toward -Z.
  std::optional<double> metresPerUnit;       ///< If the file states a unit other than glTF's.
  std::vector<std::filesystem::path> files;  ///< Those that were read. A reader leaves its own out.
  std::vector<std::string> warnings;
};

/// A loaded scene. Nothing changes it afterwards.
struct Model : SceneMetadata, std::enable_shared_from_this<Model> {
  Mesh mesh;
  SourceGeometry source;  ///< Empty unless it was asked for.
  Placement placement;

  std::string format;
  UpAxis conventionalUp = UpAxis::Y;
  double upConfidence = 2;  ///< How many times clearer the signs for another axis must be; may be infinite.

  /// The vertices that a camera must take in besides those of copies, if they are not all of the mesh's.
  Buffer<glm::vec3> framedSubset;
  [[nodiscard]] const Buffer<glm::vec3>& framedPositions() const {
    return framedSubset.empty() ? mesh.positions : framedSubset;
  }

  std::size_t plateCount = 1;  ///< Of a slicer's project, with those that were not read.
  std::size_t fileVertexCount = 0;
  std::size_t fileFaceCount = 0;
  double surfaceArea = 0;  ///< In the file's units.

  /// Of what was understood, not of the bytes: other line ends or comments leave them the same.
  std::string geometryHash;
  std::string materialsHash;

  bool hasSurfaceMaps = false;  ///< Whether those of normals, metal and emission were looked for.

  std::vector<std::string> hints;  ///< Advice, which is no warning.

  Memo memo;  ///< What the analyses of its shape have found, such as its up axis and viewpoints inside it.

  [[nodiscard]] bool spansPlates(const Plate& plate) const {
    return plateCount > 1 && plate.number == Plate::kAll;
  }

  [[nodiscard]] const Material& triangleMaterial(std::size_t triangle) const {
    return materials[mesh.materialIndex(triangle)];
  }

  /// The material as the file has it.
  [[nodiscard]] std::uint32_t sourceMaterial(std::uint32_t material) const {
    return materials[material].udimParent.value_or(material);
  }
};

}  // namespace ssao
