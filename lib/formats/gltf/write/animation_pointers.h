// Keeps KHR_animation_pointer animations valid when a bake changes the materials that they target.
#pragma once

#include "formats/gltf/write/glb_builder.h"

namespace ssao::gltf {

/// Duplicates every animation channel that targets material `original`, so that it targets `copy` too.
void copyAnimationsOfMaterial(std::size_t original, std::size_t copy, GlbBuilder& glb);

/// Removes the animation channels that target one of these JSON pointers, or a property below one. Each
/// removed target adds a warning to the document.
void dropAnimationsTargeting(const std::vector<std::string>& pointers, Document& document, GlbBuilder& glb);

}  // namespace ssao::gltf
