#include "formats/common/exporter.h"

#include <array>
#include <string>

#include "core/base/encoding.h"
#include "core/base/text.h"

namespace ssao {
namespace {

using Up = Exporter::Up;

constexpr auto kExporters = std::to_array<Exporter>({
    {"blender", Up::Converted},
    {"maya", Up::Converted},
    {"units for non-parametric coordinates", Up::Converted},  // Maya does not name itself.
    {"3ds max", Up::Converted},
    {"zbrush", Up::Converted},
    {.name = "sketchup", .up = Up::Converted, .writesSrgb = true},
    {"rhino", Up::OftenZ},
    {"freecad", Up::OftenZ},
    {"openscad", Up::OftenZ},
    {"cloudcompare", Up::OftenZ},
    {"pix4d", Up::OftenZ},
    {"realitycapture", Up::OftenZ},
    {"metashape", Up::OftenZ},
});

}  // namespace

Exporter detectExporter(std::string_view bytes) {
  constexpr std::size_t kHeaderBytes = 2048;
  std::string header = asciiLower(withoutByteOrderMark(bytes.substr(0, kHeaderBytes)));
  std::erase(header, '\0');  // Dropping NULs is enough to read ASCII text in UTF-16.
  for (const std::string_view line : split(header, '\n')) {
    if (line.find('#') == std::string_view::npos && !line.starts_with("comment")) continue;
    // Take the earliest match in the line, because the file's own name may follow the program's.
    std::size_t earliest = std::string_view::npos;
    Exporter found;
    for (const Exporter& exporter : kExporters) {
      if (line.find(exporter.name) >= earliest) continue;
      earliest = line.find(exporter.name);
      found = exporter;
    }
    if (!found.name.empty()) return found;
  }
  return {};
}

}  // namespace ssao
