// Parses the text of an MTL material library.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scene/model/model.h"

namespace ssao {

struct MtlData {
  std::vector<Material> materials;  ///< Their maps have file names, but are not yet located or decoded.
  std::string problem;              ///< The line and cause of the first skipped statement; or empty.
};

/// Parses an MTL file. It first rewrites the relevant statements into the one form that tinyobjloader reads
/// correctly.
MtlData parseMtl(std::string_view text);

}  // namespace ssao
