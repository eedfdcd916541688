#pragma once

#include "formats/gltf/write/glb_builder.h"

// Attributes that go by corner. A primitive that gets one is stored anew and uncompressed, with its vertices
// split where their corners differ. `glb` starts as a copy of the document's JSON, and gets all its data.

namespace ssao::gltf {

/// Gives the set that they become. An instance with UVs of its own gets a mesh of its own.
std::size_t addUvs(Document& document, const Model& model, const NewUvs& uvs, GlbBuilder& glb);

/// They replace the file's. A primitive without normals gets flat ones, as viewers would give it.
void addTangents(Document& document, const Model& model, const NewTangents& tangents, GlbBuilder& glb);

}  // namespace ssao::gltf
