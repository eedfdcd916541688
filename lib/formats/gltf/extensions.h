// Checks a glTF file's version and extensions against what the reader supports.
#pragma once

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// The advice in the error message for meshopt data that cannot be decoded.
inline constexpr const char* kHowToUnpackMeshopt =
    "export it without that extension, or unpack it with 'npx gltfpack -noq -i in.glb -o out.glb' (an old "
    "gltfpack, such as Debian 12's, will not do)";

/// The advice in the error message for a glTF 1 file.
inline constexpr const char* kHowToUpgrade = "convert it to version 2, for example with gltf-pipeline";

/// Returns whether a file's root JSON lists an extension in "extensionsRequired".
bool isRequired(const JsonValue& json, std::string_view name);

/// Throws ReadError if the file is not glTF 2.0, or requires an unknown extension that may hold geometry. An
/// unknown extension that affects only appearance adds a warning, and one that has no effect on a still
/// picture is ignored.
void checkRequirements(Document& document);

/// Returns whether a JSON value, or any value nested in it, has the named extension.
bool usesExtension(const JsonValue& value, const std::string& name);

}  // namespace ssao::gltf
