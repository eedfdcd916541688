// Finds an OBJ file's MTL libraries and textures, and matches their materials to its usemtl names.
#pragma once

#include "formats/format.h"

namespace ssao {

/// Fills `contents.materials` with one material for each of `names`. `libraries` holds the arguments of the
/// mtllib statements. Anything missing or damaged gives one warning and a plain surface.
void readMaterials(const std::vector<std::string>& libraries, const std::vector<std::string>& names,
                   const ReadContext& context, Asset& contents);

}  // namespace ssao
