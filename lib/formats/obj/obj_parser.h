#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scene/model/polygons.h"

namespace ssao {

/// The contents of an OBJ file.
struct ObjData : Polygons {
  std::vector<std::string> materialNames;  ///< The first is empty, and stands for "no material".
  std::vector<std::string> objectNames;    ///< Likewise.
  std::vector<std::string> groupNames;     ///< Likewise. Each may list several groups.
  std::vector<std::uint32_t> groupOfState = {0};
  std::vector<std::string> libraries;  ///< The arguments of each mtllib.
  std::size_t linesAndPoints = 0;
  std::size_t freeForms = 0;
  std::vector<std::string> warnings;
};

enum class ObjPath {
  Quickest,  ///< A piece whose geometry is all in plain lines goes past tinyobjloader's own scan of them.
  ThroughTinyobjloader,
};

/// Parses `text` in parallel pieces of about `chunkSize` bytes. Neither that nor the path has a say in the
/// result. Throws StatementError.
ObjData parseObj(std::string_view text, std::size_t chunkSize = std::size_t{1} << 18U,
                 ObjPath path = ObjPath::Quickest);

}  // namespace ssao
