// The reader and writer for Wavefront OBJ. obj_parser.h parses the geometry, materials.h loads the MTL
// libraries, and obj.cpp combines the two.
#pragma once

#include "formats/format.h"

namespace ssao {

/// Returns the Format for OBJ. OBJ has no signature, so this format accepts any file. If the file is not OBJ,
/// its error message says what the file seems to be.
Format objFormat();

}  // namespace ssao
