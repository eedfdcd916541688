#pragma once

#include <functional>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// From the extensions of a material. `readMap` takes a reference to a texture. Faults are ReadErrors.
MaterialExtensions readLayers(const JsonValue& material,
                              const std::function<TextureMap(const JsonValue& info)>& readMap);

}  // namespace ssao::gltf
