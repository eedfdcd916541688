#pragma once

#include "formats/gltf/document.h"

namespace ssao::gltf {

inline constexpr const char* kHowToConvert =
    "export it without that extension, or unpack it, for example with 'npx @gltf-transform/cli copy in.glb "
    "out.glb' or "
    "'gltfpack -noq -i in.glb -o out.glb'";

bool isRequired(const Value& json, std::string_view name);

/// Throws ReadError for another version of glTF, or an unknown required extension that may hold geometry. One
/// that only affects looks is a warning.
void checkRequirements(Document& document);

}  // namespace ssao::gltf
