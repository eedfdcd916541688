#include "formats/obj/simple_line.h"

namespace ssao {
namespace {

/// A cursor in a line. It needs no end pointer, because a '\n' stops every one of its loops.
struct Scanner {
  const char* at;

  bool skip(char letter) { return *at == letter && (++at, true); }

  bool skipBlanks() {
    const char* start = at;
    while (*at == ' ' || *at == '\t') ++at;
    return at != start;
  }

  bool skipDigits(std::ptrdiff_t maxDigits) {
    const char* start = at;
    while (*at >= '0' && *at <= '9') ++at;
    return at != start && at - start <= maxDigits;
  }

  /// Skips a decimal number, and returns whether it is well formed. The limits on its digits keep it finite.
  bool skipNumber(bool& sawPoint) {
    skip('-');
    if (!skipDigits(30)) return false;
    if (skip('.')) {
      sawPoint = true;
      if (!skipDigits(30)) return false;
    }
    if (!skip('e') && !skip('E')) return true;
    if (!skip('-')) skip('+');
    return skipDigits(2);
  }

  /// Reads an integer of up to nine digits, which cannot overflow.
  bool readIndex(int& index) {
    const bool isNegative = skip('-');
    const char* start = at;
    unsigned value = 0;
    for (; *at >= '0' && *at <= '9'; ++at) value = 10 * value + (*at - '0');
    index = static_cast<int>(isNegative ? 0 - value : value);
    return at != start && at - start <= 9;
  }

  /// Reads a face corner in one of the forms "v", "v/t", "v//n" and "v/t/n".
  bool readCorner(tinyobj::index_t& corner) {
    if (!readIndex(corner.vertex_index)) return false;
    if (!skip('/')) return true;
    if (skip('/')) return readIndex(corner.normal_index);
    return readIndex(corner.texcoord_index) && (!skip('/') || readIndex(corner.normal_index));
  }

  [[nodiscard]] bool atLineEnd() const { return *at == '\n' || (*at == '\r' && at[1] == '\n'); }

  /// Calls `readItem` for each item up to the end of the line. Returns their number, or 0 if one is
  /// malformed.
  template <typename ReadItem>
  std::size_t readItems(ReadItem readItem) {
    std::size_t count = 0;
    while (skipBlanks() && !atLineEnd()) {
      if (!readItem(count++)) return 0;
    }
    return atLineEnd() ? count : 0;
  }
};

}  // namespace

bool SimpleLine::read(const char* start) {
  Scanner scanner{start};
  hasDecimalPoint = false;
  if (scanner.skip('f')) {
    kind = Kind::Face;
    corners.clear();
    count =
        scanner.readItems([&](std::size_t /*index*/) { return scanner.readCorner(corners.emplace_back()); });
  } else if (scanner.skip('v')) {
    kind = scanner.skip('t') ? Kind::Texcoord : scanner.skip('n') ? Kind::Normal : Kind::Position;
    numbers[1] = 0;
    count = scanner.readItems([&](std::size_t index) {
      const char* first = scanner.at;
      if (index == numbers.size() || !scanner.skipNumber(hasDecimalPoint)) return false;
      numbers[index] = readObjNumber(first, scanner.at);
      return true;
    });
    if (kind != Kind::Texcoord && count != 3 && (kind != Kind::Position || count != 6)) return false;
  } else {
    return false;
  }
  if (count == 0) return false;
  text = {start, scanner.at + (*scanner.at == '\r' ? 2 : 1)};
  return true;
}

}  // namespace ssao
