#pragma once

#include "formats/format.h"

namespace ssao {

/// STL, as text or binary.
Format stlFormat();

}  // namespace ssao
