// The entries in the table of formats for FBX, COLLADA and STEP, which helper processes read.
#pragma once

#include "formats/format.h"

namespace ssao {

Format fbxFormat();
Format colladaFormat();
Format stepFormat();

}  // namespace ssao
