#pragma once

#include "formats/gltf/write/glb_builder.h"

namespace ssao::gltf {

/// Moves all of a document's data, compressed or not, and its images into `glb`, whose JSON started as a
/// copy of the document's. `newImages` holds files that take the place of some images. One that cannot be
/// found keeps its URI, with a warning in the document.
void repack(Document& document, const std::map<std::size_t, std::string_view>& newImages, GlbBuilder& glb);

/// Before that: makes spare the accessors and buffer views that the document used, and `glb` no longer does.
void freeUnusedData(const Document& document, GlbBuilder& glb);

}  // namespace ssao::gltf
