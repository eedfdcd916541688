#pragma once

#include "formats/gltf/write/glb_builder.h"

namespace ssao::gltf {

/// Gives the materials their maps in place of those that they had in the same roles. `glb` starts as a copy
/// of the document's JSON, and gets all its data.
void addMaps(Document& document, const Model& model, const BakedMaps& baked, GlbBuilder& glb);

}  // namespace ssao::gltf
