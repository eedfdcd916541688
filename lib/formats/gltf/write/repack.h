// Copies the buffers and images of a glTF file into the binary chunk of a GLB.
#pragma once

#include "formats/gltf/write/glb_builder.h"

namespace ssao::gltf {

/// Copies all of a document's buffer data, compressed or not, and its images into `glb`, whose JSON started
/// as a copy of the document's. `newImages` maps image indices to PNG files that replace those images. An
/// image whose file cannot be found keeps its URI, and adds a warning to the document.
void repack(Document& document, const std::map<std::size_t, std::string_view>& newImages, GlbBuilder& glb);

/// Frees the accessors and buffer views that the document used but `glb` no longer does, so that their data
/// is not copied. Call it before repack().
void freeUnusedData(const Document& document, GlbBuilder& glb);

}  // namespace ssao::gltf
