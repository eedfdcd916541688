#pragma once

#include "formats/format.h"

namespace ssao {

/// Wavefront OBJ with its MTL libraries. It has no signature, so it takes any file, and says what else one
/// seems to be.
Format objFormat();

}  // namespace ssao
