// Reads the KHR_materials_* extensions, such as clear coat, sheen and volume.
#pragma once

#include <functional>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// Adds to `material` the specular and sheen factors and the maps of the base layer that `json`'s extensions
/// hold. `readMap` turns a glTF textureInfo into a TextureMap. Throws ReadError.
void readSurfaceExtensions(const JsonValue& json,
                           const std::function<TextureMap(const JsonValue& info)>& readMap,
                           Material& material);

/// Does the same for the layers that only the path tracer has.
void readLayerExtensions(const JsonValue& json,
                         const std::function<TextureMap(const JsonValue& info)>& readMap, Material& material);

}  // namespace ssao::gltf
