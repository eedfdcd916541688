#pragma once

#include <functional>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// From the extensions of a material. `readMap` takes a reference to a texture. Faults are ReadErrors.
Layers readLayers(const Value& material, const std::function<TextureMap(const Value& info)>& readMap);

}  // namespace ssao::gltf
