#include "formats/stl/stl.h"

#include <fmt/format.h>

#include <algorithm>
#include <glm/geometric.hpp>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/binary.h"
#include "formats/common/sniff.h"
#include "formats/common/word_reader.h"
#include "scene/geometry/welder.h"
#include "scene/materials/colours.h"

namespace ssao {
namespace {

constexpr std::size_t kHeaderSize = 84;  // 80 bytes of text, then the triangle count.
constexpr std::size_t kRecordSize = 50;  // A Record, then a 16-bit attribute word.

/// One facet of a binary file: its normal, and then its three vertices.
using Record = std::array<glm::vec3, 4>;

Record recordAt(std::string_view bytes, std::size_t index) {
  return loadLittleEndian<Record>(bytes.data() + kHeaderSize + index * kRecordSize);
}

std::size_t statedCount(std::string_view bytes) {
  return loadLittleEndian<std::uint32_t>(bytes.data() + kHeaderSize - 4);
}

/// Returns whether a record looks like a real facet. Text, padding and other data seldom decode to a normal
/// of length 1 or 0 together with coordinates of a reasonable size.
bool isPlausible(const Record& record) {
  for (std::size_t corner = 1; corner < 4; ++corner) {
    for (int axis = 0; axis < 3; ++axis) {
      const float size = std::abs(record[corner][axis]);
      if (size != 0 && !(size > 1e-35F && size < 1e12F)) return false;
    }
  }
  const bool hasNormal = std::abs(glm::length(record[0]) - 1) < 0.01F || record[0] == glm::vec3(0);
  return hasNormal && (record[1] != record[2] || record[1] != record[3]);
}

/// Returns whether the bytes are binary STL: either their size matches the declared count, or more than three
/// quarters of the first records are plausible. The header is no guide, since it may start with "solid" too.
bool isBinary(std::string_view bytes) {
  if (bytes.size() < kHeaderSize) return false;
  if (bytes.size() == kHeaderSize + kRecordSize * statedCount(bytes)) return true;
  constexpr std::size_t kMaxRecordsTried = 64;
  const std::size_t tried =
      std::min<std::size_t>((bytes.size() - kHeaderSize) / kRecordSize, kMaxRecordsTried);
  const std::size_t stated = statedCount(bytes) == 0 ? tried : std::min(tried, statedCount(bytes));
  std::size_t plausible = 0;
  for (std::size_t i = 0; i < stated; ++i) plausible += isPlausible(recordAt(bytes, i)) ? 1 : 0;
  return 4 * plausible > 3 * stated;
}

bool isText(std::string_view bytes) {
  const std::string_view head = bytes.substr(0, 4096);
  const std::string text = asciiLower(decodeWideText(head).value_or(std::string(head)));
  const std::string_view start = trim(withoutByteOrderMark(text));
  const bool hasFacets =
      text.find("facet") != std::string::npos || text.find("endsolid") != std::string::npos;
  return (start.starts_with("solid") || start.starts_with("facet ")) && hasFacets && !isWavefrontText(bytes);
}

/// Returns each facet's colour, from its 16-bit attribute word. The result is empty unless there are at least
/// two different colours, because a single colour is only the default of the program that saved the file.
Buffer<glm::u8vec4> readColours(std::string_view bytes, std::size_t count) {
  constexpr std::string_view kMagicsMark = "COLOR=";
  constexpr unsigned kFlag = 0x8000;
  const auto wordAt = [&](std::size_t facet) -> unsigned {
    return loadLittleEndian<std::uint16_t>(bytes.data() + kHeaderSize + facet * kRecordSize + sizeof(Record));
  };
  std::size_t equalCount = 0;
  while (equalCount < count && wordAt(equalCount) == wordAt(0)) ++equalCount;
  if (equalCount == count) return {};

  // The word has 5 bits per channel, and a flag in its top bit. Materialise Magics has red in the lowest
  // bits, and flags a facet that uses the header's colour. VisCAM has blue there, and flags a facet that has
  // a colour.
  const std::size_t mark = bytes.substr(0, kHeaderSize - 8).find(kMagicsMark);
  const bool isMagics = mark != std::string_view::npos;
  Buffer<glm::u8vec4> colours(count, glm::u8vec4(0));
  for (std::size_t facet = 0; facet < count; ++facet) {
    const unsigned word = wordAt(facet);
    const glm::uvec3 fiveBits = glm::uvec3(word, word >> 5U, word >> 10U) & 31U;
    const glm::u8vec3 levels((fiveBits * 255U + 15U) / 31U);  // Rounded to the nearest 8-bit value.
    if (isMagics) {
      colours[facet] = {
          word >= kFlag ? loadLittleEndian<glm::u8vec3>(&bytes[mark + kMagicsMark.size()]) : levels, 255};
    } else if (word >= kFlag) {
      colours[facet] = {levels.z, levels.y, levels.x, 255};
    } else if (word != 0) {
      return {};  // The attribute words hold something other than colours.
    }
  }
  return hasVaryingColours(colours) ? colours : Buffer<glm::u8vec4>();
}

void readBinary(std::string_view bytes, const ReadContext& context, Asset& contents) {
  if (bytes.size() < kHeaderSize) throw ReadError{"the STL file is cut short"};
  const std::size_t capacity = (bytes.size() - kHeaderSize) / kRecordSize;
  // The declared count may be wrong either way, so keep reading while the records look like facets.
  std::size_t count = std::min(statedCount(bytes), capacity);
  while (count < capacity && isPlausible(recordAt(bytes, count))) ++count;
  if (count != statedCount(bytes)) {
    contents.warnings.push_back(fmt::format("its header gives {}, but it holds {}{}",
                                            formatCount(statedCount(bytes), "triangle"), count,
                                            count < statedCount(bytes) ? "; it may be cut short" : ""));
  }
  checkModelSize(static_cast<double>(count), 0, context);

  Polygons& out = contents.polygons;
  out.corners.position.resize(3 * count);
  Welder welder(count / 2);  // A closed mesh has about half as many vertices as triangles.
  for (std::size_t i = 0; i < count; ++i) {
    const Record record = recordAt(bytes, i);
    for (std::size_t corner = 0; corner < 3; ++corner)
      out.corners.position[3 * i + corner] = welder.add(record[corner + 1]);
  }
  out.positions.resize(welder.positions().size());
  std::transform(welder.positions().begin(), welder.positions().end(), out.positions.begin(), finiteOrNan);

  if (!context.settings.noMaterials) out.colours = readColours(bytes, count);
  for (std::uint32_t facet = 0; facet < out.colours.size(); ++facet)
    out.corners.colour.insert(out.corners.colour.end(), 3, facet);
}

/// Reads text STL. Positions stay doubles, so that survey coordinates keep their detail. Equal positions are
/// not welded here, but later, when the normals are computed.
void readText(std::string_view text, const ReadContext& context, Asset& contents) {
  Polygons& out = contents.polygons;
  WordReader words(text);
  std::size_t corners = 0;
  const auto endFace = [&] {
    if (corners > kMaxFaceCorners) words.fail("a facet has too many vertices");
    if (corners > 0) out.faceSizes.push_back(static_cast<std::uint32_t>(std::exchange(corners, 0)));
  };
  for (std::string_view word = words.next(); !word.empty(); word = words.next()) {
    const std::string keyword = asciiLower(word);
    if (keyword == "vertex") {
      out.corners.position.push_back(static_cast<std::uint32_t>(out.positions.size()));
      out.positions.push_back(finiteOrNan({words.number(), words.number(), words.number()}));
      ++corners;
    } else if (keyword == "endloop" || keyword == "endfacet" || keyword == "facet" || keyword == "end") {
      endFace();
    } else if (keyword == "solid" || keyword == "endsolid") {
      // Skip the name, unless the whole file is on one line and the rest of the line holds the facets.
      WordReader ahead = words;
      const std::string_view name = ahead.restOfLine();
      if (asciiLower(name).find("vertex ") == std::string::npos) words = ahead;
      if (keyword == "endsolid") continue;
      out.setState(0, kSmoothingUnset, static_cast<std::uint32_t>(contents.objectNames.size()));
      contents.objectNames.push_back(excerpt(toUtf8(name)));
    }
  }
  if (corners > 0) words.fail("the file is cut short");
  checkModelSize(static_cast<double>(out.faceSizes.size()), static_cast<double>(out.positions.size()),
                 context);
}

Asset read(std::string_view bytes, const ReadContext& context) {
  Asset contents;
  if (!isBinary(bytes) && isText(bytes)) {
    const auto wide = decodeWideText(bytes);
    readText(withoutByteOrderMark(wide ? *wide : bytes), context, contents);
  } else {
    readBinary(bytes, context, contents);
  }
  if (contents.polygons.faceCount() == 0) throw ReadError{"it is an STL file with no triangles"};
  return contents;
}

}  // namespace

Format stlFormat() {
  return {.name = "stl",
          .extensions = {".stl"},
          .up = UpAxis::Z,
          .recognises = [](std::string_view bytes) { return isBinary(bytes) || isText(bytes); },
          .read = read,
          .readAssetNames = nullptr};
}

}  // namespace ssao
