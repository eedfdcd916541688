#pragma once

#include "formats/format.h"

namespace ssao {

/// 3MF, with the production extension, and the projects of slicers.
Format threeMfFormat();

}  // namespace ssao
