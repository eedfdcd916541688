#pragma once

#include "formats/format.h"
#include "ssao/ssao.h"

namespace ssao {

/// Throws UsageError if the arrays do not fit each other.
FileContents copyToContents(const MeshArrays& arrays);

}  // namespace ssao
