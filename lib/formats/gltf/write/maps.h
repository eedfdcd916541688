// Adds baked textures to the materials of an existing glTF file.
#pragma once

#include "formats/gltf/write/glb_builder.h"

namespace ssao::gltf {

/// Gives the materials their baked maps, which replace any textures that they had in the same roles. `glb`
/// must start with a copy of the document's JSON, and receives all of the document's data.
void addMaps(Document& document, const Model& model, const BakedMaps& baked, GlbBuilder& glb);

}  // namespace ssao::gltf
