// Adds per-corner attributes (new UVs or tangents) to a glTF file. A primitive that gets one is stored again,
// uncompressed, with its vertices split wherever their corners have different values.
#pragma once

#include "formats/gltf/write/glb_builder.h"

namespace ssao::gltf {

/// Adds a UV set, and returns its index n in TEXCOORD_n. An instance that has UVs of its own gets its own
/// mesh. `glb` must start with a copy of the document's JSON, and receives all of the document's data.
std::size_t addUvs(Document& document, const Model& model, const NewUvs& uvs, GlbBuilder& glb);

/// Replaces the file's tangents with MikkTSpace ones. A primitive without normals also gets flat normals, as
/// it would in a viewer. `glb` must start with a copy of the document's JSON, and receives all of its data.
void addTangents(Document& document, const Model& model, const NewTangents& tangents, GlbBuilder& glb);

}  // namespace ssao::gltf
