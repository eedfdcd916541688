// Asset, the contents of a model's file as a reader delivers them. It does not depend on what will be
// rendered, and buildModel() makes any number of Models from it.
#pragma once

#include <functional>
#include <glm/mat4x4.hpp>
#include <glm/matrix.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "scene/materials/material_override.h"
#include "scene/model/metadata.h"
#include "scene/model/polygons.h"
#include "scene/model/source_geometry.h"

namespace ssao {

struct Rig;

/// Faces in their own coordinates, which a file places any number of times. Its normals need not have unit
/// length.
///
/// An attribute without corner indices has one value for each position. Corner indices without values refer
/// to the values in Asset::polygons, which lets shapes share a palette.
struct Shape : Polygons {
  /// For a glTF primitive, what a bake needs in order to write into it. The fields that depend on the node
  /// are unset.
  std::optional<PrimitiveInstance> primitive;
  /// The index that each position has in the shape's Deformers. If it is empty, they have the same numbers.
  std::vector<std::uint32_t> controlPoints;
};

/// One place at which a file draws a shape.
struct ShapePlacement {
  std::uint32_t shape = 0;
  std::uint32_t object = 0;
  std::optional<glm::dmat4> transform = {};  ///< Unset if the shape is already in the file's coordinates.
  /// The glTF node, mesh and primitive that make this placement.
  std::uint32_t node = 0;
  std::uint32_t mesh = 0;
  std::uint32_t primitive = 0;
  std::uint32_t binding = 0;  ///< An index into Rig::bindings, if the asset has a rig.
};

/// A warning about data that only some uses of a model read.
struct ConditionalWarning {
  enum class Use { Baking, Tangents, AllMaterialLayers, FewerMaterialLayers, FileLights };
  Use use;
  std::string text;
};

/// A parsed file. Its textures have been located, but not decoded.
struct Asset : SceneMetadata {
  /// The faces of a format that has no hierarchy, in the file's coordinates. A reader fills either these, or
  /// `shapes` and `placements`.
  Polygons polygons;
  std::vector<Shape> shapes;
  std::vector<ShapePlacement> placements;  ///< In the order of the file.
  /// Whether `polygons` has no faces, and its positions are points with one colour and normal each, if any.
  bool isPointCloud = false;
  /// Set if an animation clip was read. The shapes then have neither their skins nor their morph targets
  /// applied, and the rig replaces the transforms of the placements.
  std::shared_ptr<const Rig> rig;

  std::string name = "the arrays";  ///< What error messages call the asset.
  std::vector<ConditionalWarning> conditionalWarnings;
  MaterialOverride materialOverride;  ///< What the caller of the library gave with a mesh in memory.
  std::optional<UpAxis> declaredUp;
  bool hasPlates = false;  ///< Whether the reader applies --plate itself.
  /// Set for a format that does not state the colour space of its materials: whether the exporter is known to
  /// write sRGB.
  std::optional<bool> exporterWritesSrgb;
};

/// The faces of some placements as one list, in the file's coordinates.
struct FlattenedShapes {
  Polygons polygons;
  std::vector<PrimitiveInstance>
      primitives;  ///< Where each glTF primitive's vertices are. Only baking needs them.
};

/// Which of the attributes that only a few renders read are kept when shapes are flattened.
struct FlattenOptions {
  bool keepsTangents = false;
  bool keepsSource = false;  ///< Keeps Polygons::uvSets and FlattenedShapes::primitives.
};

/// Returns the asset's own polygons, followed by the placements for whose index `isChosen` returns true.
FlattenedShapes flattenShapes(const Asset& asset, const FlattenOptions& options,
                              const std::function<bool(std::size_t)>& isChosen);

/// Flattens all placements, and frees each shape after its last use.
FlattenedShapes flattenAllShapes(Asset& asset, const FlattenOptions& options);

/// Returns the faces of one placement.
Polygons flattenOneShape(const Asset& asset, const FlattenOptions& options, const ShapePlacement& placement);

/// Returns a shape's position in the file's coordinates.
inline glm::dvec3 placePosition(const glm::dmat4& transform, const glm::dvec3& position) {
  return finiteOrNan(transform * glm::dvec4(position, 1));
}

/// Returns a tangent under a linear transform. A transform that mirrors flips the handedness of the tangent
/// frame.
glm::vec4 placeTangent(const glm::dmat3& linear, const glm::vec4& tangent);

inline bool isMirrored(const ShapePlacement& placement) {
  return placement.transform && glm::determinant(glm::dmat3(*placement.transform)) < 0;
}

}  // namespace ssao
