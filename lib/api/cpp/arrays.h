// Converts the public MeshArrays into the same form that the file readers produce.

#pragma once

#include "formats/format.h"
#include "ssao/ssao.h"

namespace ssao {

/// Copies the arrays into a mesh. Throws UsageError if the arrays do not fit each other.
FileContents copyToContents(const MeshArrays& arrays);

}  // namespace ssao
