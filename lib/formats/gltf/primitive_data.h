#pragma once

#include "formats/gltf/materials.h"
#include "formats/gltf/primitive.h"
#include "formats/gltf/uv_dequantiser.h"

namespace ssao::gltf {

/// A primitive's data in its mesh's own space, with the morph targets applied.
struct PrimitiveData {
  std::size_t vertexCount = 0;
  AccessorData positions, normals, tangents, texcoords, secondTexcoords, colours;
  bool hasAlpha = false;                  ///< The fourth value of its colours counts.
  std::vector<Buffer<glm::vec2>> uvSets;  ///< For origins.
  std::vector<std::pair<AccessorData, AccessorData>> jointsAndWeights;
  Buffer<std::uint32_t> triangles;
  std::size_t storedCount = 0;
  std::vector<std::uint32_t> sourceVertices;  ///< As in an Instance.
};

/// Reads primitives. Faults in their positions and triangles are ReadErrors; what else is faulty is left out,
/// with a warning.
class PrimitiveDataReader {
 public:
  /// `document` must outlive it. With `dropsUnusedVertices`, a shape has only the vertices of its own
  /// triangles.
  PrimitiveDataReader(Document& document, bool dropsUnusedVertices)
      : document_(document), dequantiser_(document), dropsUnusedVertices_(dropsUnusedVertices) {}

  /// `weights` are those of the morph targets.
  PrimitiveData read(const JsonValue& json, const MaterialBinding& binding,
                     const std::vector<double>& morphWeights, bool isSkinned);

 private:
  PrimitiveData readVertices(Primitive& primitive, const JsonValue& json, const MaterialBinding& binding,
                             const std::vector<double>& morphWeights, bool isSkinned);

  Document& document_;
  UvDequantiser dequantiser_;
  bool dropsUnusedVertices_;
  std::map<JsonValue, PrimitiveData>
      recent_;  ///< Vertices that further primitives may share, by what they depend on.
};

/// `joints` is empty unless the shape is skinned, and then takes the place of `transform`.
void appendPrimitive(const PrimitiveData& data, const glm::dmat4& transform,
                     const std::vector<glm::dmat4>& joints, Polygons& out);

}  // namespace ssao::gltf
