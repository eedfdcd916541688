#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scene/model/model.h"

namespace ssao {

struct MtlData {
  std::vector<Material> materials;  ///< Their maps have a name, but no texture yet.
  std::string problem;              ///< The first statement that had to be skipped, with its line; or empty.
};

/// Rewrites the statements that matter into the one form that tinyobjloader reads correctly, and parses them.
MtlData parseMtl(std::string_view text, bool withLayers = false);

}  // namespace ssao
