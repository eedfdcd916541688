// Keeps the animations of KHR_animation_pointer valid when a bake changes the materials that they point at.
#pragma once

#include "formats/gltf/write/glb_builder.h"

namespace ssao::gltf {

/// Animates a copy of a material as the original is animated.
void copyAnimationsOfMaterial(std::size_t original, std::size_t copy, GlbBuilder& glb);

/// Removes the channels that point at or into any of these properties, with a warning in the document for
/// each.
void dropAnimationsTargeting(const std::vector<std::string>& pointers, Document& document, GlbBuilder& glb);

}  // namespace ssao::gltf
