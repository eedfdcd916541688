// Decodes everything that the renderer needs from a glTF primitive, and makes a Shape of it.
#pragma once

#include "formats/gltf/materials.h"
#include "formats/gltf/primitive.h"
#include "formats/gltf/uv_dequantiser.h"

namespace ssao::gltf {

/// A primitive's vertices and triangles in mesh space, with the morph targets applied.
struct PrimitiveData {
  std::size_t vertexCount = 0;
  AccessorData positions, normals, tangents, texcoords, secondTexcoords, colours;
  bool hasAlpha = false;                  ///< True if vertex alpha is used, and any value is below 1.
  std::vector<Buffer<glm::vec2>> uvSets;  ///< Every UV set, dequantised. Only baking needs them.
  std::vector<std::pair<AccessorData, AccessorData>> jointsAndWeights;  ///< Each JOINTS_n and WEIGHTS_n.
  Buffer<std::uint32_t> triangles;
  std::size_t storedCount = 0;  ///< The number of vertices in the file, including any that were dropped.
  /// If unused vertices were dropped, the index that each remaining vertex has in the file; otherwise empty.
  std::vector<std::uint32_t> sourceVertices;
};

/// Reads primitives. Faulty positions or indices throw ReadError. Other faulty attributes are skipped with a
/// warning.
class PrimitiveDataReader {
 public:
  /// Creates a reader. `document` must outlive it. With `dropsUnusedVertices`, each result holds only the
  /// vertices that its own triangles use.
  PrimitiveDataReader(Document& document, bool dropsUnusedVertices)
      : document_(document), dequantiser_(document), dropsUnusedVertices_(dropsUnusedVertices) {}

  /// Reads the primitive `json`, with the UV sets that `binding` needs, and with joints if `isSkinned`.
  PrimitiveData read(const JsonValue& json, const MaterialBinding& binding,
                     const std::vector<double>& morphWeights, bool isSkinned);

 private:
  PrimitiveData readVertices(Primitive& primitive, const JsonValue& json, const MaterialBinding& binding,
                             const std::vector<double>& morphWeights, bool isSkinned);

  Document& document_;
  UvDequantiser dequantiser_;
  bool dropsUnusedVertices_;
  /// Recently read vertex lists that later primitives may share, keyed by everything that they depend on.
  std::map<JsonValue, PrimitiveData> recent_;
};

/// Converts a primitive to a shape in the mesh's coordinates. If the primitive has joints, the matrices in
/// `joints` instead move it into the scene's coordinates.
Shape makeShape(PrimitiveData data, std::uint32_t material, const std::vector<glm::dmat4>& joints);

}  // namespace ssao::gltf
