#pragma once

#include "formats/format.h"

namespace ssao {

/// PLY, as text or in either byte order.
Format plyFormat();

}  // namespace ssao
