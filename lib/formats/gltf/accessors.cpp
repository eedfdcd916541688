#include "formats/gltf/accessors.h"

#include <fmt/format.h>

#include "formats/common/binary.h"

namespace ssao::gltf {
namespace {

std::size_t componentCount(const JsonValue& accessor) {
  static const std::map<std::string, std::size_t> kComponentCounts = {
      {"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4}, {"MAT4", 16}};
  const auto found = kComponentCounts.find(getString(accessor, "type"));
  return found != kComponentCounts.end() ? found->second : 0;
}

/// Reads `count` elements of componentType `type`. `location` is the JSON object that has their bufferView
/// and byteOffset.
template <typename Out>
Buffer<Out> readStored(Document& document, const JsonValue& location, std::size_t type, std::size_t count,
                       std::size_t components) {
  const std::size_t index = getSize(location, "bufferView");
  const std::string_view bytes = document.bufferView(index);
  const std::size_t offset = getSize(location, "byteOffset", 0);
  Buffer<Out> values;
  withComponentType(type, [&]<typename Stored>(Stored) {
    if (std::is_integral_v<Out> && !std::is_unsigned_v<Stored>)
      throw ReadError{"its indices are not unsigned whole numbers"};
    const std::size_t elementBytes = components * sizeof(Stored);
    const std::size_t statedStride = getSize(document.item("bufferViews", index), "byteStride", 0);
    const std::size_t stride = statedStride == 0 ? elementBytes : statedStride;
    if (count == 0) return;
    if (stride < elementBytes || offset + elementBytes > bytes.size() ||
        count - 1 > (bytes.size() - offset - elementBytes) / stride)
      throw ReadError{
          fmt::format("an accessor of {} elements does not fit into buffer view {}", count, index)};
    values.resize(count * components);
    Out* out = values.data();
    // Tightly packed elements are copied as one long row, so that the compiler can vectorise the loop.
    const std::size_t rows = stride == elementBytes ? 1 : count;
    const std::size_t valuesPerRow = values.size() / rows;
    for (std::size_t row = 0; row < rows; ++row) {
      const char* in = bytes.data() + offset + row * stride;
      for (std::size_t i = 0; i < valuesPerRow; ++i)
        // NOLINTNEXTLINE(bugprone-signed-char-misuse): a signed byte is a number here.
        *out++ = static_cast<Out>(loadLittleEndian<Stored>(in + i * sizeof(Stored)));
    }
  });
  return values;
}

template <typename Out>
Buffer<Out> readAccessor(Document& document, const JsonValue& accessor, std::size_t components) {
  const std::size_t count = getSize(accessor, "count");
  const std::size_t type = getSize(accessor, "componentType");
  checkModelSize(0, static_cast<double>(count), document.context());
  const JsonValue& sparse = member(accessor, "sparse");
  const std::size_t sparseCount = sparse.is_null() ? 0 : getSize(sparse, "count");
  Buffer<std::uint32_t> indices;
  Buffer<Out> sparseValues;
  if (!sparse.is_null()) {
    const JsonValue& sparseIndices = member(sparse, "indices");
    indices = readStored<std::uint32_t>(document, sparseIndices, getSize(sparseIndices, "componentType"),
                                        sparseCount, 1);
    sparseValues = readStored<Out>(document, member(sparse, "values"), type, sparseCount, components);
  }
  Buffer<Out> values;
  if (member(accessor, "bufferView").is_null()) {
    // An accessor without a buffer view is all zeros and takes no bytes, so a tiny file could demand any
    // amount of memory. A large one is plausible only beside as many stored values, as with a morph target.
    constexpr std::size_t kAlwaysAllowed = 1024;
    if (count > std::max({kAlwaysAllowed, 2 * sparseCount, document.largestStoredCount}))
      throw ReadError{fmt::format("an accessor states {} elements, and has no data for them", count)};
    document.reserveUnpacked(static_cast<double>(count * components * sizeof(Out)));
    values.assign(count * components, 0);
  } else {
    values = readStored<Out>(document, accessor, type, count, components);
    document.largestStoredCount = std::max(document.largestStoredCount, count);
  }
  for (std::size_t i = 0; i < sparseCount; ++i) {
    if (indices[i] >= count)
      throw ReadError{
          fmt::format("sparse index {} is out of range: the accessor has {} elements", indices[i], count)};
    std::copy_n(&sparseValues[i * components], components, &values[indices[i] * components]);
  }
  return values;
}

}  // namespace

float normalisationScale(const JsonValue& accessor) {
  float scale = 1;
  withComponentType(getSize(accessor, "componentType"), [&]<typename Stored>(Stored) {
    if (std::is_integral_v<Stored> && member(accessor, "normalized") == true)
      scale = 1 / static_cast<float>(std::numeric_limits<Stored>::max());
  });
  return scale;
}

AccessorData readFloatAccessor(Document& document, std::size_t accessor, std::size_t components) {
  const JsonValue& json = document.item("accessors", accessor);
  if (componentCount(json) < components)
    throw ReadError{fmt::format("accessor {} must have at least {} components", accessor, components)};
  AccessorData data{componentCount(json), readAccessor<float>(document, json, componentCount(json))};
  if (const float scale = normalisationScale(json); scale != 1) {
    // The most negative value of a signed type would come out just below -1.
    for (float& value : data.values) value = std::max(value * scale, -1.0F);
  }
  return data;
}

Buffer<std::uint32_t> readIndices(Document& document, std::size_t accessor) {
  return readAccessor<std::uint32_t>(document, document.item("accessors", accessor), 1);
}

}  // namespace ssao::gltf
