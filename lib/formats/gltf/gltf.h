#pragma once

#include "formats/format.h"

namespace ssao {

/// glTF 2.0, as JSON or GLB.
Format gltfFormat();

}  // namespace ssao
