#include "formats/gltf/write/glb_builder.h"

#include <fmt/format.h>

#include "core/image/jpeg.h"
#include "core/image/png.h"
#include "core/image/webp.h"
#include "formats/common/binary.h"
#include "formats/gltf/accessors.h"
#include "formats/gltf/extensions.h"

namespace ssao::gltf {
namespace {

void checkGlbSize(std::size_t bytes) {
  if (bytes > UINT32_MAX)
    throw ReadError{"with its images it would be more than the 4 GiB that a GLB file can hold"};
}

template <typename T>
std::string_view asBytes(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

/// Returns how many bytes must follow `size` bytes to reach the 4-byte alignment that glTF requires.
std::size_t alignmentPadding(std::size_t size) {
  return -size % 4;
}

const char* detectMimeType(std::string_view file) {
  if (isPng(file)) return "image/png";
  if (isJpeg(file)) return "image/jpeg";
  if (isWebp(file)) return "image/webp";
  if (file.starts_with("\xABKTX 20")) return "image/ktx2";
  return file.substr(0, 12).ends_with("ftypavif") ? "image/avif" : nullptr;
}

}  // namespace

std::size_t GlbBuilder::add(const char* array, JsonValue item) {
  if (std::set<std::size_t>& slots = freeSlots[array]; !slots.empty()) {
    const std::size_t slot = slots.extract(slots.begin()).value();
    json[array][slot] = std::move(item);
    return slot;
  }
  json[array].push_back(std::move(item));
  return json[array].size() - 1;
}

void GlbBuilder::store(std::string_view bytes, JsonValue& range) {
  checkGlbSize(binary_.size() + bytes.size());
  range.update({{"buffer", 0}, {"byteOffset", binary_.size()}, {"byteLength", bytes.size()}});
  binary_.append(bytes).append(alignmentPadding(bytes.size()), '\0');
}

std::size_t GlbBuilder::addView(std::string_view bytes) {
  JsonValue range = JsonValue::object();
  store(bytes, range);
  return add("bufferViews", range);
}

JsonValue GlbBuilder::addData(std::string_view bytes, std::size_t stride) {
  const GlConstant target = stride == 0 ? kIndexData : kVertexData;
  if (!sharesViews_) {
    const std::size_t view = addView(bytes);
    json["bufferViews"][view]["target"] = target;
    return {{"bufferView", view}};
  }
  const auto [entry, isNew] = sharedViews_.try_emplace(stride);
  SharedView& shared = entry->second;
  if (isNew) shared.index = add("bufferViews", {{"target", target}});
  if (isNew && stride > 0) json["bufferViews"][shared.index]["byteStride"] = stride;
  JsonValue members = JsonValue::object();
  members["bufferView"] = shared.index;
  members["byteOffset"] = shared.bytes.size();
  shared.bytes += bytes;
  return members;
}

std::size_t GlbBuilder::addIndices(std::span<const std::uint32_t> indices) {
  JsonValue accessor = addData(asBytes(indices), 0);
  accessor["componentType"] = kUnsignedInt;
  accessor["count"] = indices.size();
  accessor["type"] = "SCALAR";
  return add("accessors", std::move(accessor));
}

std::size_t GlbBuilder::addAttribute(std::span<const float> values, std::size_t components) {
  return addFloats(values, components, /*hasBounds=*/!sharesViews_);
}

std::size_t GlbBuilder::addPositions(std::span<const float> values) {
  return addFloats(values, 3, /*hasBounds=*/true);
}

std::size_t GlbBuilder::addFloats(std::span<const float> values, std::size_t components, bool hasBounds) {
  JsonValue accessor = addData(asBytes(values), components * sizeof(float));
  std::vector<float> min(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(components));
  std::vector<float> max = min;
  for (std::size_t i = 0; i < values.size(); ++i) {
    min[i % components] = std::min(min[i % components], values[i]);
    max[i % components] = std::max(max[i % components], values[i]);
  }
  accessor["componentType"] = kFloat;
  accessor["count"] = values.size() / components;
  accessor["type"] = fmt::format("VEC{}", components);
  if (hasBounds) {
    accessor["min"] = min;
    accessor["max"] = max;
  }
  return add("accessors", std::move(accessor));
}

std::size_t GlbBuilder::addAttribute(std::span<const float> values, std::size_t components,
                                     const JsonValue& like) {
  const float scale = normalisationScale(like);
  std::string bytes;
  JsonValue accessor = like;
  for (const char* key : {"byteOffset", "sparse", "extensions"}) accessor.erase(key);
  withComponentType(getSize(like, "componentType"), [&]<typename Stored>(Stored) {
    using Limits = std::numeric_limits<Stored>;
    std::vector<Stored> min(components, Limits::max());
    std::vector<Stored> max(components, Limits::lowest());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double value = std::isfinite(values[i]) ? values[i] / scale : 0;
      const auto stored = static_cast<Stored>(std::clamp<double>(
          std::is_integral_v<Stored> ? std::round(value) : value, Limits::lowest(), Limits::max()));
      min[i % components] = std::min(min[i % components], stored);
      max[i % components] = std::max(max[i % components], stored);
      appendLittleEndian(bytes, stored);
      if ((i + 1) % components == 0) bytes.append(alignmentPadding(bytes.size()), '\0');
    }
    accessor.update({{"min", min}, {"max", max}});
  });
  const std::size_t count = values.size() / components;
  const std::size_t view = addView(bytes);
  json["bufferViews"][view].update({{"target", kVertexData}, {"byteStride", bytes.size() / count}});
  accessor.update({{"bufferView", view}, {"count", count}});
  if (components <= 4) accessor["type"] = components == 1 ? "SCALAR" : fmt::format("VEC{}", components);
  return add("accessors", accessor);
}

void GlbBuilder::embed(std::string_view file, JsonValue& image) {
  image.erase("uri");
  image["bufferView"] = addView(file);
  const char* type = detectMimeType(file);
  image["mimeType"] = type != nullptr ? type : image.value("mimeType", "application/octet-stream");
}

void GlbBuilder::useExtension(const char* name) {
  JsonValue& used = json["extensionsUsed"];
  if (std::count(used.begin(), used.end(), JsonValue(name)) == 0) used.push_back(name);
}

void GlbBuilder::requireExtension(const char* name) {
  useExtension(name);
  if (!isRequired(json, name)) json["extensionsRequired"].push_back(name);
}

void GlbBuilder::undeclareIfUnused(const char* extension) {
  if (usesExtension(json, extension)) return;
  for (const char* list : {"extensionsUsed", "extensionsRequired"}) {
    if (!member(json, list).is_array()) continue;
    std::erase(json[list].get_ref<JsonValue::array_t&>(), JsonValue(extension));
    if (json[list].empty()) json.erase(list);
  }
}

std::string GlbBuilder::finish() {
  constexpr std::size_t kHeaders = 28;  // The 12-byte file header, and two chunk headers of 8 bytes.
  for (const auto& [stride, shared] : std::exchange(sharedViews_, {}))
    store(shared.bytes, json["bufferViews"][shared.index]);
  // Fill the remaining free slots with minimal valid entries.
  while (!freeSlots["accessors"].empty())
    add("accessors", {{"componentType", kFloat}, {"count", 1}, {"type", "SCALAR"}});
  while (!freeSlots["bufferViews"].empty()) addView(std::string(4, '\0'));
  json["buffers"][0]["byteLength"] = binary_.size();
  std::string text = json.dump(-1, ' ', /*ensure_ascii=*/false, JsonValue::error_handler_t::replace);
  text.append(alignmentPadding(text.size()), ' ');
  const std::size_t size = kHeaders + text.size() + binary_.size();
  checkGlbSize(size);
  std::string file = "glTF";
  file.reserve(size);
  for (const std::size_t word : {std::size_t{2}, size, text.size()})
    appendLittleEndian(file, static_cast<std::uint32_t>(word));
  file.append("JSON").append(text);
  appendLittleEndian(file, static_cast<std::uint32_t>(binary_.size()));
  file.append("BIN", 4).append(binary_);
  return file;
}

}  // namespace ssao::gltf
