#include "formats/format.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/base/text.h"
#include "core/platform/read_file.h"
#include "formats/3mf/3mf.h"
#include "formats/common/sniff.h"
#include "formats/exchange/exchange.h"
#include "formats/gltf/gltf.h"
#include "formats/obj/obj.h"
#include "formats/ply/ply.h"
#include "formats/stl/stl.h"
#include "formats/xyz/xyz.h"
#include "ssao/error.h"

namespace ssao {

void checkModelSize(double triangles, double vertices, const ReadContext& context) {
  const std::size_t maxTriangles = context.settings.maxTriangles;
  if (triangles > static_cast<double>(maxTriangles))
    throw ReadError{
        fmt::format("it has {:.0f} triangles, more than the limit of {}", triangles, maxTriangles)};
  if (vertices > 3 * static_cast<double>(maxTriangles))
    throw ReadError{
        fmt::format("it has {:.0f} vertices, more than the limit of {}", vertices, 3 * maxTriangles)};
}

void checkInstanceCount(double count) {
  if (count > kMaxInstances)
    throw ReadError{fmt::format("it has more than the limit of {} instances", kMaxInstances)};
}

void checkExpansionRatio(double triangles, double vertices, double bytes) {
  // Real files stay below these limits. Even an instanced forest has only a few hundred triangles per byte,
  // since it takes 12 bytes to place a tree and one byte to store a compressed triangle.
  constexpr double kAlwaysAllowed = 1e6;
  constexpr double kMaxTrianglesPerByte = 1000;
  const double maxTriangles = kAlwaysAllowed + kMaxTrianglesPerByte * bytes;
  if (triangles > maxTriangles || vertices > 3 * maxTriangles) {
    throw ReadError{
        fmt::format("its {:.0f} bytes expand to {:.0f} triangles and {:.0f} vertices, more than the limit of "
                    "{:.0f} triangles for a file of that size",
                    bytes, triangles, vertices, maxTriangles)};
  }
}

void throwEmptyPlateError(const Plate& wanted, const std::vector<std::size_t>& inUse) {
  throw UsageError(fmt::format("--plate {} has nothing to draw; the scene uses {} {}", wanted.number,
                               inUse.size() == 1 ? "only plate" : "the plates", fmt::join(inUse, ", ")));
}

std::span<const Format> allFormats() {
  static const std::vector<Format> kFormats = {gltfFormat(), plyFormat(), threeMfFormat(),
                                               stlFormat(),  fbxFormat(), colladaFormat(),
                                               stepFormat(), xyzFormat(), objFormat()};
  return kFormats;
}

const Format& formatForExtension(std::string_view extension) {
  return *std::ranges::find_if(allFormats(), [&](const Format& format) {
    return std::ranges::count(format.extensions, extension) > 0;
  });
}

std::vector<std::string> formatNames() {
  std::vector<std::string> names;
  for (const Format& format : allFormats()) {
    for (const std::string& extension : format.extensions) names.push_back(extension.substr(1));
  }
  return names;
}

const Format& detectFormat(std::string_view bytes, const std::filesystem::path& file) {
  const Format& found = *std::find_if(allFormats().begin(), allFormats().end(),
                                      [&](const Format& format) { return format.recognises(bytes); });
  // Binary STL has no signature, so only the extension tells a damaged one from arbitrary data.
  if (&found == &allFormats().back() && extensionOf(file) == ".stl" && isUnknownBinary(bytes)) {
    static const Format kStl = stlFormat();
    return kStl;
  }
  if (&found == &allFormats().back() && isPointList(bytes, file)) return formatForExtension(".xyz");
  return found;
}

}  // namespace ssao
