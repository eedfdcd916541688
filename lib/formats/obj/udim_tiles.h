#pragma once

#include "formats/format.h"

namespace ssao {

/// Whether one of its maps is a set of UDIM tiles.
bool usesUdimTiles(const Material& material);

/// Gives the faces in each UDIM tile a copy of their material, whose maps name that tile's files. The copies
/// follow the other materials.
void splitMaterialsByUdimTile(FileContents& contents);

}  // namespace ssao
