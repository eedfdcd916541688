// The reader for STL files.
#pragma once

#include "formats/format.h"

namespace ssao {

/// Returns the Format for STL, as text or binary.
Format stlFormat();

}  // namespace ssao
