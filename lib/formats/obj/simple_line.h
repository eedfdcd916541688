#pragma once

#include <tiny_obj_loader.h>

#include <array>
#include <string_view>
#include <vector>

namespace ssao {

/// What tinyobjloader makes of a number that is well formed.
double readObjNumber(const char* first, const char* end);

/// A v, vt, vn or f statement in the form that nearly all have, and that tinyobjloader reads correctly.
struct SimpleLine {
  enum class Kind { Position, Texcoord, Normal, Face };

  Kind kind = Kind::Position;
  std::string_view text;            ///< With its line end.
  std::array<double, 6> numbers{};  ///< A position may have a colour after it.
  std::size_t count = 0;
  bool hasDecimalPoint = false;
  std::vector<tinyobj::index_t> corners;

  /// Gives whether the line at `start` is plain, in one scan. A '\n' must come somewhere after it.
  bool read(const char* start);
};

}  // namespace ssao
