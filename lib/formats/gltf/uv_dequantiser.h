#pragma once

#include <functional>

#include "formats/gltf/primitive.h"

namespace ssao::gltf {

/// Tells the true range of quantised UVs. Packers restore it with a KHR_texture_transform on every texture of
/// the primitive's material, which is also how a texture is tiled.
class UvDequantiser {
 public:
  /// `document` must outlive it.
  explicit UvDequantiser(Document& document) : document_(document) {}

  /// The transform that a baked texture must have too; null if the set needs none.
  JsonValue findTransform(const JsonValue& primitive, std::size_t set);

  /// For each vertex, transformed, and with v counting from the bottom. Empty if it has no such set.
  Buffer<glm::vec2> read(Primitive& primitive, const JsonValue& json, std::size_t set);

 private:
  bool isTilingTransform(const JsonValue& transform, const JsonValue& material, std::size_t set);

  Document& document_;
  std::map<std::pair<std::size_t, std::size_t>, JsonValue> transforms_;  ///< By material and set.
};

/// Calls `visit` for each reference to a texture within a material, or a list of them.
void forEachTextureInfo(const JsonValue& material, const std::function<void(const JsonValue& info)>& visit);

}  // namespace ssao::gltf
