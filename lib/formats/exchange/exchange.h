#pragma once

#include "formats/format.h"

// The formats that a helper process reads.

namespace ssao {

Format fbxFormat();
Format colladaFormat();
Format stepFormat();

}  // namespace ssao
