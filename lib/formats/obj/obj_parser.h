// Parses the geometry of an OBJ file, on several threads.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scene/model/polygons.h"

namespace ssao {

/// The contents of an OBJ file.
struct ObjData : Polygons {
  std::vector<std::string> materialNames;  ///< The usemtl names. The first is "", for no material.
  std::vector<std::string> objectNames;    ///< The object names. The first is "", for no object.
  /// The arguments of the g statements, each of which may list several groups. The first is "", for no group.
  std::vector<std::string> groupNames;
  std::vector<std::uint32_t> groupOfState = {0};  ///< Each FaceState's index into groupNames.
  std::vector<std::string> libraries;             ///< The arguments of each mtllib statement.
  std::size_t linesAndPoints = 0;  ///< The number of line, point and curve statements, which are skipped.
  std::size_t freeForms = 0;       ///< The number of free-form surfaces, which are skipped.
  std::vector<std::string> warnings;
};

/// Selects the code that parses the numbers. Both choices give the same result, which a test checks.
enum class ObjPath {
  FastPath,              ///< Bypass tinyobjloader for a chunk whose geometry statements are all SimpleLines.
  ThroughTinyobjloader,  ///< Pass every chunk through tinyobjloader.
};

/// Parses `text` in parallel, in chunks of about `chunkSize` bytes. Neither `chunkSize` nor `path` affects
/// the result. Throws StatementError.
ObjData parseObj(std::string_view text, std::size_t chunkSize = std::size_t{1} << 18U,
                 ObjPath path = ObjPath::FastPath);

}  // namespace ssao
