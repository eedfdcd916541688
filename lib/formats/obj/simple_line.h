// The fast path of the OBJ parser, for geometry statements that need no cleaning up.
#pragma once

#include <tiny_obj_loader.h>

#include <array>
#include <string_view>
#include <vector>

namespace ssao {

/// Parses the well-formed number in [first, end) exactly as tinyobjloader does, to the last bit.
double readObjNumber(const char* first, const char* end);

/// A v, vt, vn or f statement in the ordinary form that nearly all have, which tinyobjloader reads correctly.
struct SimpleLine {
  enum class Kind { Position, Texcoord, Normal, Face };

  Kind kind = Kind::Position;
  std::string_view text;            ///< The whole line, including its line end.
  std::array<double, 6> numbers{};  ///< The coordinates. Those of a position may be followed by RGB.
  std::size_t count = 0;            ///< How many numbers or corners the statement has.
  bool hasDecimalPoint = false;
  std::vector<tinyobj::index_t> corners;

  /// Parses the line at `start` in one scan, and returns whether it is a simple line. The text must have a
  /// '\n' somewhere after `start`.
  bool read(const char* start);
};

}  // namespace ssao
