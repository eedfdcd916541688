#pragma once

#include <functional>

#include "formats/gltf/primitive.h"

namespace ssao::gltf {

/// Tells the true range of quantised UVs. Packers restore it with a KHR_texture_transform on every texture of
/// the primitive's material, which is also how a texture is tiled.
class UvRanges {
 public:
  /// `document` must outlive it.
  explicit UvRanges(Document& document) : document_(document) {}

  /// The transform that a baked texture must have too; null if the set needs none.
  Value transformOf(const Value& primitive, std::size_t set);

  /// For each vertex, transformed, and with v counting from the bottom. Empty if it has no such set.
  Buffer<glm::vec2> read(Primitive& primitive, const Value& json, std::size_t set);

 private:
  bool onlyTiles(const Value& transform, const Value& material, std::size_t set);

  Document& document_;
  std::map<std::pair<std::size_t, std::size_t>, Value> transforms_;  ///< By material and set.
};

/// Calls `visit` for each reference to a texture within a material, or a list of them.
void forEachTextureUse(const Value& material, const std::function<void(const Value& use)>& visit);

}  // namespace ssao::gltf
