#include "formats/gltf/write/repack.h"

#include <fmt/format.h>

#include "core/base/encoding.h"
#include "core/platform/read_file.h"

namespace ssao::gltf {
namespace {

/// `newBytes` is by buffer view.
void repackViews(Document& document, const std::map<std::size_t, std::string_view>& newBytes, Glb& glb) {
  Value buffers =
      Value::array({document.count("buffers") > 0 ? document.item("buffers", 0) : Value::object()});
  for (const char* key : {"uri", "extensions"}) buffers[0].erase(key);
  std::map<std::size_t, std::size_t> placeholders;
  const std::set<std::size_t>& unused = glb.spare["bufferViews"];
  for (std::size_t index = 0; index < document.count("bufferViews"); ++index) {
    if (unused.contains(index)) continue;
    const Value& stored = document.item("bufferViews", index);
    Value& view = glb.json["bufferViews"][index];
    const char* packing = nullptr;
    for (const char* name : kMeshoptExtensions) {
      if (!extension(stored, name).is_object()) continue;
      glb.store(document.slice(extension(stored, name)), view["extensions"][name]);
      packing = name;
    }
    // What a compressed view unpacks into is a buffer that has a size, and no data. No reader can do without
    // the extension then.
    const std::size_t buffer = sizeIn(stored, "buffer");
    if (packing != nullptr && !document.hasPlainData(stored)) {
      glb.requireExtension(packing);
      const auto [entry, isNew] = placeholders.try_emplace(buffer, buffers.size());
      if (isNew) {
        buffers.push_back(document.item("buffers", buffer));
        buffers.back().erase("uri");
      }
      view["buffer"] = entry->second;
    } else {
      glb.store(newBytes.contains(index) ? newBytes.at(index) : document.slice(stored), view);
    }
  }
  glb.json["buffers"] = buffers;
}

void embedImage(Document& document, const std::string& uri, Value& image, Glb& glb) {
  if (const auto bytes = decodeDataUri(uri)) return glb.embed(*bytes, image);
  std::string failure;
  if (const auto file = document.locate(uri, failure))
    return glb.embed(view(readFile(*file, 2 * kGibibyte)), image);
  document.warnings.push_back(fmt::format("texture '{}' {}", excerpt(uri), failure));
}

/// Adds the numbers within a value, or only those that lie under `key`.
void addIndices(const Value& value, std::string_view key, std::set<std::size_t>& indices) {
  if (key.empty() && value.is_number_unsigned()) indices.insert(value.get<std::size_t>());
  if (!value.is_structured()) return;
  for (const auto& entry : value.items()) addIndices(entry.value(), entry.key() == key ? "" : key, indices);
}

std::set<std::size_t> accessorsInUse(const Value& json) {
  std::set<std::size_t> used;
  for (const Value& mesh : member(json, "meshes")) {
    for (const Value& primitive : member(mesh, "primitives")) {
      for (const char* key : {"attributes", "indices", "targets"})
        addIndices(member(primitive, key), "", used);
    }
  }
  addIndices(member(json, "nodes"), "attributes", used);
  addIndices(member(json, "skins"), "inverseBindMatrices", used);
  for (const char* key : {"input", "output"}) addIndices(member(json, "animations"), key, used);
  return used;
}

std::set<std::size_t> viewsInUse(const Value& json) {
  std::set<std::size_t> used;
  addIndices(json, "bufferView", used);
  return used;
}

}  // namespace

void dropUnused(const Document& document, Glb& glb) {
  const auto drop = [&](const char* array, const auto& inUse) {
    const std::set<std::size_t> still = inUse(glb.json);
    for (const std::size_t index : inUse(document.json())) {
      if (still.contains(index) || index >= document.count(array)) continue;
      glb.json[array][index] = Value::object();
      glb.spare[array].insert(index);
    }
  };
  drop("accessors", accessorsInUse);
  drop("bufferViews", viewsInUse);
  glb.forgetIfUnused("KHR_draco_mesh_compression");
  glb.json.erase("buffers");  // repack() makes them anew.
  for (const char* name : kMeshoptExtensions) glb.forgetIfUnused(name);
}

void repack(Document& document, const std::map<std::size_t, std::string_view>& newImages, Glb& glb) {
  const Value& images = member(document.json(), "images");
  std::map<std::size_t, std::string_view> newBytes;
  std::map<std::size_t, std::string_view> homeless;
  for (const auto& [index, file] : newImages) {
    const Value& view = member(glb.json["images"][index], "bufferView");
    const auto sharesView = [&](const Value& image) { return member(image, "bufferView") == view; };
    if (!view.is_null() && std::count_if(images.begin(), images.end(), sharesView) == 1) {
      newBytes[asSize(view, "bufferView")] = file;
      glb.json["images"][index]["mimeType"] = "image/png";
    } else {
      homeless[index] = file;
    }
  }
  repackViews(document, newBytes, glb);
  for (std::size_t index = 0; index < member(glb.json, "images").size(); ++index) {
    Value& image = glb.json["images"][index];
    if (homeless.contains(index)) {
      glb.embed(homeless[index], image);
    } else if (const std::string uri = textIn(image, "uri"); !uri.empty()) {
      document.tolerate(fmt::format("image {} is left as it was", index),
                        [&] { embedImage(document, uri, image, glb); });
    }
  }
}

}  // namespace ssao::gltf
