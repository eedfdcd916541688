// The reader and writer for PLY (the Stanford polygon format).
#pragma once

#include "formats/format.h"

namespace ssao {

/// Returns the Format for PLY, as text or as binary data in either byte order.
Format plyFormat();

}  // namespace ssao
