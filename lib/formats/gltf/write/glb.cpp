#include "formats/gltf/write/glb.h"

#include <fmt/format.h>

#include "core/image/jpeg.h"
#include "core/image/png.h"
#include "core/image/webp.h"
#include "formats/common/binary.h"
#include "formats/gltf/accessors.h"
#include "formats/gltf/extensions.h"

namespace ssao::gltf {
namespace {

void checkSize(std::size_t bytes) {
  if (bytes > UINT32_MAX)
    throw ReadError{"with its images it would be more than the 4 GiB that a GLB file can hold"};
}

template <typename T>
std::string_view bytesOf(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

const char* mimeTypeOf(std::string_view file) {
  if (isPng(file)) return "image/png";
  if (isJpeg(file)) return "image/jpeg";
  if (isWebp(file)) return "image/webp";
  if (file.starts_with("\xABKTX 20")) return "image/ktx2";
  return file.substr(0, 12).ends_with("ftypavif") ? "image/avif" : nullptr;
}

}  // namespace

std::size_t Glb::add(const char* array, Value item) {
  if (std::set<std::size_t>& places = spare[array]; !places.empty()) {
    const std::size_t place = places.extract(places.begin()).value();
    json[array][place] = std::move(item);
    return place;
  }
  json[array].push_back(std::move(item));
  return json[array].size() - 1;
}

void Glb::store(std::string_view bytes, Value& range) {
  checkSize(binary_.size() + bytes.size());
  range.update({{"buffer", 0}, {"byteOffset", binary_.size()}, {"byteLength", bytes.size()}});
  binary_.append(bytes).append(-bytes.size() % 4, '\0');
}

std::size_t Glb::addView(std::string_view bytes) {
  Value range = Value::object();
  store(bytes, range);
  return add("bufferViews", range);
}

Value Glb::addData(std::string_view bytes, std::size_t stride) {
  const Code target = stride == 0 ? kIndexData : kVertexData;
  if (!sharesViews_) {
    const std::size_t view = addView(bytes);
    json["bufferViews"][view]["target"] = target;
    return {{"bufferView", view}};
  }
  const auto [entry, isNew] = sharedViews_.try_emplace(stride);
  SharedView& shared = entry->second;
  if (isNew) shared.index = add("bufferViews", {{"target", target}});
  if (isNew && stride > 0) json["bufferViews"][shared.index]["byteStride"] = stride;
  Value members = Value::object();
  members["bufferView"] = shared.index;
  members["byteOffset"] = shared.bytes.size();
  shared.bytes += bytes;
  return members;
}

std::size_t Glb::addIndices(std::span<const std::uint32_t> indices) {
  Value accessor = addData(bytesOf(indices), 0);
  accessor["componentType"] = kUnsignedInt;
  accessor["count"] = indices.size();
  accessor["type"] = "SCALAR";
  return add("accessors", std::move(accessor));
}

std::size_t Glb::addAttribute(std::span<const float> values, std::size_t width) {
  return addFloats(values, width, !sharesViews_);
}

std::size_t Glb::addPositions(std::span<const float> values) {
  return addFloats(values, 3, true);
}

std::size_t Glb::addFloats(std::span<const float> values, std::size_t width, bool hasBounds) {
  Value accessor = addData(bytesOf(values), width * sizeof(float));
  std::vector<float> least(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(width));
  std::vector<float> most = least;
  for (std::size_t i = 0; i < values.size(); ++i) {
    least[i % width] = std::min(least[i % width], values[i]);
    most[i % width] = std::max(most[i % width], values[i]);
  }
  accessor["componentType"] = kFloat;
  accessor["count"] = values.size() / width;
  accessor["type"] = fmt::format("VEC{}", width);
  if (hasBounds) {
    accessor["min"] = least;
    accessor["max"] = most;
  }
  return add("accessors", std::move(accessor));
}

std::size_t Glb::addAttribute(std::span<const float> values, std::size_t width, const Value& like) {
  const float scale = scaleOf(like);
  std::string bytes;
  Value accessor = like;
  for (const char* key : {"byteOffset", "sparse", "extensions"}) accessor.erase(key);
  withComponentType(sizeIn(like, "componentType"), [&]<typename Stored>(Stored) {
    using Limits = std::numeric_limits<Stored>;
    std::vector<Stored> least(width, Limits::max());
    std::vector<Stored> most(width, Limits::lowest());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double value = std::isfinite(values[i]) ? values[i] / scale : 0;
      const auto stored = static_cast<Stored>(std::clamp<double>(
          std::is_integral_v<Stored> ? std::round(value) : value, Limits::lowest(), Limits::max()));
      least[i % width] = std::min(least[i % width], stored);
      most[i % width] = std::max(most[i % width], stored);
      appendLittleEndian(bytes, stored);
      if ((i + 1) % width == 0) bytes.append(-bytes.size() % 4, '\0');
    }
    accessor.update({{"min", least}, {"max", most}});
  });
  const std::size_t count = values.size() / width;
  const std::size_t view = addView(bytes);
  json["bufferViews"][view].update({{"target", kVertexData}, {"byteStride", bytes.size() / count}});
  accessor.update({{"bufferView", view}, {"count", count}});
  if (width <= 4) accessor["type"] = width == 1 ? "SCALAR" : fmt::format("VEC{}", width);
  return add("accessors", accessor);
}

void Glb::embed(std::string_view file, Value& image) {
  image.erase("uri");
  image["bufferView"] = addView(file);
  const char* type = mimeTypeOf(file);
  image["mimeType"] = type != nullptr ? type : image.value("mimeType", "application/octet-stream");
}

void Glb::useExtension(const char* name) {
  Value& used = json["extensionsUsed"];
  if (std::count(used.begin(), used.end(), Value(name)) == 0) used.push_back(name);
}

void Glb::requireExtension(const char* name) {
  useExtension(name);
  if (!isRequired(json, name)) json["extensionsRequired"].push_back(name);
}

void Glb::forgetIfUnused(const char* extension) {
  if (mentions(json, extension)) return;
  for (const char* list : {"extensionsUsed", "extensionsRequired"}) {
    if (!member(json, list).is_array()) continue;
    std::erase(json[list].get_ref<Value::array_t&>(), Value(extension));
    if (json[list].empty()) json.erase(list);
  }
}

std::string Glb::finish() {
  constexpr std::size_t kHeaders = 28;
  for (const auto& [stride, shared] : std::exchange(sharedViews_, {}))
    store(shared.bytes, json["bufferViews"][shared.index]);
  while (!spare["accessors"].empty())
    add("accessors", {{"componentType", kFloat}, {"count", 1}, {"type", "SCALAR"}});
  while (!spare["bufferViews"].empty()) addView(std::string(4, '\0'));
  json["buffers"][0]["byteLength"] = binary_.size();
  std::string text = json.dump(-1, ' ', false, Value::error_handler_t::replace);
  text.append(-text.size() % 4, ' ');
  const std::size_t size = kHeaders + text.size() + binary_.size();
  checkSize(size);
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
