#include "formats/ply/packed_splats.h"

#include <algorithm>

#include "scene/geometry/aabb.h"

namespace ssao::ply {
namespace {

constexpr std::uint64_t kSplatsPerChunk = 256;

/// Returns a chunk's range of three values, such as min_x to max_z. It is 0 to 1 where the file has none.
Aabb readRange(const Element& chunks, const RowReader& rows, std::string_view axes) {
  Aabb range = {glm::dvec3(0), glm::dvec3(1)};
  for (int i = 0; i < 3; ++i) {
    if (const auto column = chunks.find({std::string("min_") + axes[i]})) range.min[i] = rows.value(*column);
    if (const auto column = chunks.find({std::string("max_") + axes[i]})) range.max[i] = rows.value(*column);
  }
  return range;
}

}  // namespace

bool hasPackedSplats(const Header& header) {
  return header.elements.size() >= 2 && header.elements[0].name == "chunk" &&
         header.elements[1].name == "vertex" && header.elements[1].find({"packed_position"});
}

void readPackedSplats(const Header& header, RowReader& rows, Polygons& out) {
  const Element& chunks = header.elements[0];
  const Element& splats = header.elements[1];
  if (chunks.properties.empty() || chunks.count < (splats.count + kSplatsPerChunk - 1) / kSplatsPerChunk)
    throw ReadError{"it has too few chunks for its compressed splats"};
  std::vector<std::pair<Aabb, Aabb>> ranges;
  rows.begin(chunks);
  for (std::uint64_t i = 0; i < chunks.count; ++i) {
    rows.next();
    ranges.emplace_back(readRange(chunks, rows, "xyz"), readRange(chunks, rows, "rgb"));
  }
  const auto bitsAt = [&](std::size_t column) {
    return static_cast<std::uint32_t>(std::min(double{UINT32_MAX}, std::max(0.0, rows.value(column))));
  };
  const std::size_t position = splats.find({"packed_position"}).value_or(0);
  const auto colour = splats.find({"packed_color"});
  rows.begin(splats);
  for (std::uint64_t i = 0; i < splats.count; ++i) {
    rows.next();
    const auto& [box, colours] = ranges[i / kSplatsPerChunk];
    const std::uint32_t xyz = bitsAt(position);
    const glm::dvec3 fractions =
        glm::dvec3(xyz >> 21U, xyz >> 11U & 1023U, xyz & 2047U) / glm::dvec3(2047, 1023, 2047);
    out.positions.push_back(finiteOrNan(box.min + box.extent() * fractions));
    if (!colour) continue;
    const std::uint32_t rgba = bitsAt(*colour);
    const glm::dvec3 bytes =
        255.0 * colours.min +
        colours.extent() * glm::dvec3(rgba >> 24U, rgba >> 16U & 255U, rgba >> 8U & 255U);
    out.colours.emplace_back(glm::min(glm::dvec3(255), glm::max(glm::dvec3(0), bytes + 0.5)), 255);
  }
}

}  // namespace ssao::ply
