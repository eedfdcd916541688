#pragma once

#include "formats/gltf/document.h"

namespace ssao::gltf {

inline constexpr const char* kHowToUnpackMeshopt =
    "export it without that extension, or unpack it with 'npx gltfpack -noq -i in.glb -o out.glb' (an old "
    "gltfpack, such as Debian 12's, will not do)";

inline constexpr const char* kHowToUpgrade = "convert it to version 2, for example with gltf-pipeline";

bool isRequired(const JsonValue& json, std::string_view name);

/// Throws ReadError for another version of glTF, or an unknown required extension that may hold geometry. An
/// unknown extension that only affects looks is a warning, and one that has no effect on a still picture is
/// ignored.
void checkRequirements(Document& document);

/// Whether the value, or any within it, has this extension.
bool usesExtension(const JsonValue& value, const std::string& name);

}  // namespace ssao::gltf
