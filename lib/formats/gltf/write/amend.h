#pragma once

#include "formats/format.h"

namespace ssao::gltf {

/// A GLB that needs no other file. Maps become textures, and vertices are multiplied into COLOR_0.
Amended amend(std::string_view bytes, const Reading& reading, const Amendment& amendment);

}  // namespace ssao::gltf
