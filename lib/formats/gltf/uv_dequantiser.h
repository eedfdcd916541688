// Recovers the true values of UVs that were quantised with KHR_mesh_quantization, for baking.
#pragma once

#include <functional>

#include "formats/gltf/primitive.h"

namespace ssao::gltf {

/// Finds and applies the transform that restores quantised UVs to their true range. Tools that quantise UVs
/// put that transform in a KHR_texture_transform on every texture of the primitive's material. The same
/// extension is also used to tile textures, so the two uses have to be told apart.
class UvDequantiser {
 public:
  /// Creates a dequantiser. `document` must outlive it.
  explicit UvDequantiser(Document& document) : document_(document) {}

  /// Returns the KHR_texture_transform that dequantises a UV set, or null if the set needs none. A texture
  /// that is baked for this set must have the same transform.
  JsonValue findTransform(const JsonValue& primitive, std::size_t set);

  /// Returns the dequantised UV of each vertex, with v counting from the bottom. The result is empty if the
  /// primitive does not have the set.
  Buffer<glm::vec2> read(Primitive& primitive, const JsonValue& json, std::size_t set);

 private:
  /// Returns whether a transform tiles a texture rather than dequantising UVs. It does if the stored UVs of
  /// the material's primitives already fill the unit square, and the transform would take them beyond it.
  bool isTilingTransform(const JsonValue& transform, const JsonValue& material, std::size_t set);

  Document& document_;
  std::map<std::pair<std::size_t, std::size_t>, JsonValue> transforms_;  ///< By material and UV set.
};

/// Calls `visit` for every textureInfo (a reference to a texture) in a material or an array of materials.
void forEachTextureInfo(const JsonValue& material, const std::function<void(const JsonValue& info)>& visit);

}  // namespace ssao::gltf
