// Supports UDIM textures, which are split into one image file for each unit square of UV space.
#pragma once

#include "formats/format.h"

namespace ssao {

/// Returns whether the file name of any of a material's maps contains a UDIM token.
bool usesUdimTiles(const Material& material);

/// Gives the faces in each UDIM tile their own copy of their material, whose maps name that tile's files. The
/// copies are appended after the other materials.
void splitMaterialsByUdimTile(Asset& contents);

}  // namespace ssao
