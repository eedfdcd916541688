#pragma once

#include <functional>

#include "formats/gltf/primitive.h"

namespace ssao::gltf {

/// The KHR_texture_transform that gives a set of quantised UVs their true range again; null if they need
/// none. Packers put it on every texture of the primitive's material, and a baked one must have it too.
Value rangeTransformOf(const Document& document, const Value& primitive, std::size_t set);

/// For each vertex, with that transform applied and v counting from the bottom. Empty if it has no such set.
Buffer<glm::vec2> readUvSet(const Document& document, Primitive& primitive, const Value& json,
                            std::size_t set);

/// Calls `visit` for each reference to a texture within a material, or a list of them.
void forEachTextureUse(const Value& material, const std::function<void(const Value& use)>& visit);

}  // namespace ssao::gltf
