// Model, the loaded scene that every renderer and baker reads, and the indexed triangle Mesh inside it.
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

/// A model's bounds in file coordinates, and the mapping from those to model space. Meshes are stored in
/// model space: centred, and scaled by a power of two to about unit size, so that floats keep the detail
/// whatever the file's unit and origin.
struct Placement {
  glm::dvec3 boundsMin{};
  glm::dvec3 boundsMax{};
  glm::dvec3 centre{};
  double diagonal = 0;  ///< The length of the bounds' diagonal, in file units.
  double scale = 1;     ///< Model units per file unit.

  [[nodiscard]] glm::dvec3 toModelSpace(const glm::dvec3& point) const { return (point - centre) * scale; }
  [[nodiscard]] glm::dvec3 toFileSpace(const glm::dvec3& point) const { return point / scale + centre; }

  /// Returns the distance, in model units, within which two faces count as one surface.
  [[nodiscard]] float surfaceTolerance() const { return static_cast<float>(1e-4 * diagonal * scale); }

  /// Returns the placement that the model would have if its file held it centred and fitted into a unit cube.
  [[nodiscard]] Placement normalised() const {
    const glm::dvec3 extent = boundsMax - boundsMin;
    const double side = std::max({extent.x, extent.y, extent.z});
    return {.boundsMin = (boundsMin - centre) / side,
            .boundsMax = (boundsMax - centre) / side,
            .centre = {},
            .diagonal = diagonal / side,
            .scale = scale * side};
  }
};

/// A run of consecutive triangles that have one material.
struct MeshPart {
  std::uint32_t material = 0;
  std::size_t firstTriangle = 0;
  std::size_t triangleCount = 0;
};

/// A run of triangles that belong to one object. It ends where the next run starts.
struct ObjectRun {
  std::uint32_t object = 0;
  std::size_t firstTriangle = 0;
};

/// The drawing order of a triangle among the faces that overlap it in one plane, which prevents z-fighting.
/// The face that comes later in the file lies on top.
struct CoplanarOrder {
  static constexpr int kTopLayer = 15;  ///< Higher layers are clamped to this one.

  /// The largest distance, in model units, at which two faces count as coplanar.
  static constexpr float kTolerance = 4e-6F;

  /// How far the back face of a back-to-back pair is pushed away from the camera, in multiples of
  /// Placement::surfaceTolerance(). It is enough for views up to 86 degrees off the normal.
  static constexpr float kBackFaceOffset = 16;

  std::uint8_t layer;  ///< Higher than the layer of every face that this one covers.
  /// Faces that are connected by overlaps have the same group, and other faces usually have different ones.
  /// It is 0 for a face that overlaps nothing.
  std::uint8_t group;
  bool isBackToBack;  ///< Whether faces of the opposite winding cover it, as on a two-sided card.
};

/// An indexed triangle mesh in model space, sorted by material. Functions that take a triangle's number
/// accept instanced triangles as well as stored ones.
struct Mesh {
  Buffer<glm::vec3> positions;
  Buffer<glm::vec3> normals;          ///< Unit length. They may point to either side of the surface.
  Buffer<glm::vec2> texcoords;        ///< Empty if no material has a texture.
  Buffer<glm::u8vec4> colours;        ///< sRGB, with alpha 0 where a vertex has no colour. May be empty.
  Buffer<glm::vec2> secondTexcoords;  ///< Empty unless a map uses them.
  Buffer<float> alphas;               ///< Empty unless a material has vertex alpha.
  Buffer<std::uint32_t> indices;      ///< Three for each stored triangle.
  Buffer<glm::vec4> tangents;         ///< One for each index, encoded like Polygons::tangents. May be empty.
  /// One for each stored triangle. It is empty if no faces overlap in one plane, or if their order cannot
  /// affect the picture.
  Buffer<CoplanarOrder> coplanarOrders;
  std::vector<MeshPart> parts;
  std::vector<ObjectRun> objects;

  /// Empty unless LoadSettings::keepsInstances is set. Of the lists above, only `objects` covers instanced
  /// triangles.
  MeshInstances instances;

  /// Roughly the fraction of the surface that is stored twice with opposite windings, which is how some
  /// exporters make a surface two-sided.
  double doubledFraction = 0;

  [[nodiscard]] std::size_t storedTriangleCount() const { return indices.size() / 3; }
  [[nodiscard]] std::size_t triangleCount() const { return storedTriangleCount() + instances.triangleCount; }
  [[nodiscard]] bool isStored(std::size_t triangle) const { return 3 * triangle < indices.size(); }

  /// Returns `triangle` if it is stored, and otherwise the stored triangle that it is an instance of.
  [[nodiscard]] std::size_t storedTriangle(std::size_t triangle) const {
    if (isStored(triangle)) return triangle;
    const MeshInstances::InstancedTriangle found = instances.findTriangle(triangle);
    return found.prototype.firstTriangle + found.index;
  }

  /// Returns a triangle's three vertex indices. For an instanced triangle, they are valid only for the
  /// attributes that a transform does not change.
  [[nodiscard]] const std::uint32_t* vertexIndices(std::size_t triangle) const {
    return &indices[3 * storedTriangle(triangle)];
  }

  /// Returns a triangle's order among coplanar faces. It is all zero if there is no overlap, or no such
  /// triangle.
  [[nodiscard]] CoplanarOrder coplanarOrder(std::size_t triangle) const {
    return !coplanarOrders.empty() && triangle < triangleCount() ? coplanarOrders[storedTriangle(triangle)]
                                                                 : CoplanarOrder{};
  }
  /// Returns whether more than a trace of the surface is stored twice; see `doubledFraction`.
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

  /// Returns a vector along the triangle's geometric normal, whose length is twice the triangle's area.
  [[nodiscard]] glm::dvec3 areaVector(std::size_t triangle) const {
    const auto [a, b, c] = trianglePositions(triangle);
    return glm::cross(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a));
  }
  [[nodiscard]] double triangleArea(std::size_t triangle) const {
    return glm::length(areaVector(triangle)) / 2;
  }

  /// Interpolates three corner values. `barycentrics` holds the weights of the second and third corners.
  template <typename Value>
  [[nodiscard]] static Value interpolate(const std::array<Value, 3>& corners, glm::vec2 barycentrics) {
    return (1 - barycentrics.x - barycentrics.y) * corners[0] + barycentrics.x * corners[1] +
           barycentrics.y * corners[2];
  }

  /// Interpolates a vertex attribute over a triangle, without applying an instance's transform.
  template <typename Value>
  [[nodiscard]] Value interpolate(const Buffer<Value>& values, std::size_t triangle,
                                  glm::vec2 barycentrics) const {
    const std::uint32_t* corners = vertexIndices(triangle);
    return interpolate<Value>({values[corners[0]], values[corners[1]], values[corners[2]]}, barycentrics);
  }

  /// Returns the MeshPart or ObjectRun in `runs` that holds `triangle`.
  template <typename Run>
  static const Run& findRun(const std::vector<Run>& runs, std::size_t triangle) {
    return *std::prev(std::partition_point(runs.begin(), runs.end(),
                                           [&](const Run& run) { return run.firstTriangle <= triangle; }));
  }
};

/// A camera that the model's file defines, in file coordinates.
struct FileCamera {
  std::size_t index = 0;
  std::string name;
  std::string nodeName;
  glm::dvec3 position{};
  glm::dvec3 forward{};  ///< Unit length.
  glm::dvec3 up{};
  bool ortho = false;
  double halfHeight = 0;  ///< Half the height of the view at depth 1, or at any depth if it is orthographic.
};

/// A light that the model's file defines, in file coordinates.
struct FileLight {
  bool isDirectional = false;
  glm::dvec3 position{};
  glm::dvec3 forward{};           ///< Unit length.
  glm::vec3 intensity{};          ///< In candela, or in lux for a directional light.
  double range = 0;               ///< The distance at which the light ends, or 0 for no limit.
  glm::vec2 coneCosines{-1, -2};  ///< The cosines of a spot light's inner and outer cone angles.
};

/// Everything that a file holds besides its geometry. It is moved unchanged from the reader into the Model.
struct SceneMetadata {
  std::vector<Material> materials = {Material()};  ///< The first stands for "no material".
  std::vector<std::string> objectNames = {""};
  std::vector<FileCamera> cameras;
  std::vector<FileLight> lights;             ///< Empty unless LoadSettings::fileLights is set.
  std::vector<std::string> variants;         ///< The names of the file's material variants.
  Features features = 0;                     ///< Complete only if the source geometry was requested.
  bool facesBackward = false;                ///< Whether the model's front faces -Z.
  std::optional<double> metresPerUnit;       ///< Set if the file states a unit other than glTF's metre.
  std::vector<std::filesystem::path> files;  ///< The files that were read. A reader omits the model's own.
  std::vector<std::string> warnings;
};

/// A loaded scene. It does not change after loading.
struct Model : SceneMetadata, std::enable_shared_from_this<Model> {
  Mesh mesh;
  SourceGeometry source;  ///< Empty unless the load settings request it.
  Placement placement;

  std::string format;
  UpAxis conventionalUp = UpAxis::Y;  ///< The up axis that the file declares, or that its format implies.
  /// How many times stronger the evidence for another up axis must be to overrule `conventionalUp`. It may be
  /// infinite.
  double upOverrideRatio = 2;

  /// The positions that the camera must frame, or empty if it must frame all of the mesh's. Instances are
  /// always framed as well.
  Buffer<glm::vec3> framedSubset;
  /// Returns the positions that the camera must frame, apart from those of instances.
  [[nodiscard]] const Buffer<glm::vec3>& framedPositions() const {
    return framedSubset.empty() ? mesh.positions : framedSubset;
  }

  /// The number of plates in a slicer project, including those that were not read.
  std::size_t plateCount = 1;
  std::size_t fileVertexCount = 0;
  std::size_t fileFaceCount = 0;
  double surfaceArea = 0;  ///< In the file's units.

  /// These hashes cover the parsed content and not the file's bytes, so line endings and comments do not
  /// change them.
  std::string geometryHash;
  std::string materialsHash;

  bool hasSurfaceMaps = false;  ///< Whether normal, metallic-roughness and emission maps were loaded.

  std::vector<std::string> hints;  ///< Advice for the user. Unlike warnings, hints do not fail --strict.

  Memo memo;  ///< Caches the results of analyses, such as the up axis and interior viewpoints.

  /// Returns whether `plate` selects all the plates of a slicer project that has several.
  [[nodiscard]] bool spansPlates(const Plate& plate) const {
    return plateCount > 1 && plate.number == Plate::kAll;
  }

  [[nodiscard]] const Material& triangleMaterial(std::size_t triangle) const {
    return materials[mesh.materialIndex(triangle)];
  }

  /// Returns the index of the material that the file defines. It differs from `material` only for a UDIM
  /// tile.
  [[nodiscard]] std::uint32_t sourceMaterial(std::uint32_t material) const {
    return materials[material].udimParent.value_or(material);
  }
};

}  // namespace ssao
