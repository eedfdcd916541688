// Reads the KHR_materials_* extensions that the path tracer uses, such as clear coat, sheen and volume.
#pragma once

#include <functional>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// Reads a material's extensions. `readMap` turns a glTF textureInfo into a TextureMap. Throws ReadError.
MaterialExtensions readMaterialExtensions(const JsonValue& material,
                                          const std::function<TextureMap(const JsonValue& info)>& readMap);

}  // namespace ssao::gltf
