#include "formats/gltf/accessors.h"

#include <fmt/format.h>

#include "formats/common/binary.h"

namespace ssao::gltf {
namespace {

std::size_t widthOf(const Value& accessor) {
  static const std::map<std::string, std::size_t> kWidths = {
      {"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4}, {"MAT4", 16}};
  const auto found = kWidths.find(textIn(accessor, "type"));
  return found != kWidths.end() ? found->second : 0;
}

/// `place` names a buffer view and an offset in it.
template <typename Out>
Buffer<Out> readStored(Document& document, const Value& place, std::size_t type, std::size_t count,
                       std::size_t width) {
  const std::size_t index = sizeIn(place, "bufferView");
  const std::string_view bytes = document.bufferView(index);
  const std::size_t offset = sizeIn(place, "byteOffset", 0);
  Buffer<Out> values;
  withComponentType(type, [&]<typename Stored>(Stored) {
    if (std::is_integral_v<Out> && !std::is_unsigned_v<Stored>)
      throw ReadError{"its indices are not unsigned whole numbers"};
    const std::size_t size = width * sizeof(Stored);
    const std::size_t given = sizeIn(document.item("bufferViews", index), "byteStride", 0);
    const std::size_t stride = given == 0 ? size : given;
    if (count == 0) return;
    if (stride < size || offset + size > bytes.size() || count - 1 > (bytes.size() - offset - size) / stride)
      throw ReadError{
          fmt::format("an accessor of {} elements does not fit into buffer view {}", count, index)};
    values.resize(count * width);
    Out* out = values.data();
    // Elements that follow each other are one long one, which the compiler copies in vectors.
    const std::size_t rows = stride == size ? 1 : count;
    const std::size_t inRow = values.size() / rows;
    for (std::size_t row = 0; row < rows; ++row) {
      const char* in = bytes.data() + offset + row * stride;
      for (std::size_t i = 0; i < inRow; ++i)
        // NOLINTNEXTLINE(bugprone-signed-char-misuse): a signed byte is a number here.
        *out++ = static_cast<Out>(loadLittleEndian<Stored>(in + i * sizeof(Stored)));
    }
  });
  return values;
}

template <typename Out>
Buffer<Out> readAccessor(Document& document, const Value& accessor, std::size_t width) {
  const std::size_t count = sizeIn(accessor, "count");
  const std::size_t type = sizeIn(accessor, "componentType");
  checkModelSize(0, static_cast<double>(count), document.reading());
  const Value& sparse = member(accessor, "sparse");
  const std::size_t changes = sparse.is_null() ? 0 : sizeIn(sparse, "count");
  Buffer<std::uint32_t> indices;
  Buffer<Out> changed;
  if (!sparse.is_null()) {
    const Value& where = member(sparse, "indices");
    indices = readStored<std::uint32_t>(document, where, sizeIn(where, "componentType"), changes, 1);
    changed = readStored<Out>(document, member(sparse, "values"), type, changes, width);
  }
  Buffer<Out> values;
  if (member(accessor, "bufferView").is_null()) {
    // Zeros take no bytes. They make sense beside as many real values, as a morph target's do.
    constexpr std::size_t kFew = 1024;
    if (count > std::max({kFew, 2 * changes, document.largestStoredCount}))
      throw ReadError{fmt::format("an accessor states {} elements, and has no data for them", count)};
    document.reserveUnpacked(static_cast<double>(count * width * sizeof(Out)));
    values.assign(count * width, 0);
  } else {
    values = readStored<Out>(document, accessor, type, count, width);
    document.largestStoredCount = std::max(document.largestStoredCount, count);
  }
  for (std::size_t i = 0; i < changes; ++i) {
    if (indices[i] >= count)
      throw ReadError{
          fmt::format("sparse index {} is out of range: the accessor has {} elements", indices[i], count)};
    std::copy_n(&changed[i * width], width, &values[indices[i] * width]);
  }
  return values;
}

}  // namespace

float scaleOf(const Value& accessor) {
  float scale = 1;
  withComponentType(sizeIn(accessor, "componentType"), [&]<typename Stored>(Stored) {
    if (std::is_integral_v<Stored> && member(accessor, "normalized") == true)
      scale = 1 / static_cast<float>(std::numeric_limits<Stored>::max());
  });
  return scale;
}

Column readColumn(Document& document, std::size_t accessor, std::size_t width) {
  const Value& json = document.item("accessors", accessor);
  if (widthOf(json) < width)
    throw ReadError{fmt::format("accessor {} must have at least {} components", accessor, width)};
  Column column{widthOf(json), readAccessor<float>(document, json, widthOf(json))};
  if (const float scale = scaleOf(json); scale != 1) {
    for (float& value : column.values) value = std::max(value * scale, -1.0F);
  }
  return column;
}

Buffer<std::uint32_t> readIndices(Document& document, std::size_t accessor) {
  return readAccessor<std::uint32_t>(document, document.item("accessors", accessor), 1);
}

}  // namespace ssao::gltf
