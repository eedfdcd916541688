#pragma once

#include "formats/gltf/materials.h"
#include "formats/gltf/primitive.h"
#include "formats/gltf/uv_sets.h"

namespace ssao::gltf {

/// A primitive's data in its mesh's own space, with the morph targets applied.
struct Shape {
  std::size_t count = 0;
  Column positions, normals, tangents, texcoords, secondTexcoords, colours;
  bool hasAlpha = false;                  ///< The fourth value of its colours counts.
  std::vector<Buffer<glm::vec2>> uvSets;  ///< For origins.
  std::vector<std::pair<Column, Column>> jointsAndWeights;
  Buffer<std::uint32_t> triangles;
  std::size_t storedCount = 0;
  std::vector<std::uint32_t> taken;  ///< As in an Instance.
};

/// Reads primitives. Faults in their positions and triangles are ReadErrors; what else is faulty is left out,
/// with a warning.
class ShapeReader {
 public:
  /// `document` must outlive it. With `takesOnlyUsed`, a shape has only the vertices of its own triangles.
  ShapeReader(Document& document, bool takesOnlyUsed)
      : document_(document), ranges_(document), takesOnlyUsed_(takesOnlyUsed) {}

  /// `weights` are those of the morph targets.
  Shape read(const Value& json, const MaterialUse& use, const std::vector<double>& weights, bool isSkinned);

 private:
  Shape readVertices(Primitive& primitive, const Value& json, const MaterialUse& use,
                     const std::vector<double>& weights, bool isSkinned);

  Document& document_;
  UvRanges ranges_;
  bool takesOnlyUsed_;
  std::map<Value, Shape> recent_;  ///< Vertices that further primitives may share, by what they depend on.
};

/// `joints` is empty unless the shape is skinned, and then takes the place of `transform`.
void addShape(const Shape& shape, const glm::dmat4& transform, const std::vector<glm::dmat4>& joints,
              Polygons& out);

}  // namespace ssao::gltf
