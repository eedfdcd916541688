#include "formats/gltf/write/repack.h"

#include <fmt/format.h>

#include "core/base/encoding.h"
#include "core/platform/read_file.h"

namespace ssao::gltf {
namespace {

/// Copies every buffer view that is in use into `glb`. `newBytes` holds replacement data, by view index.
void repackViews(Document& document, const std::map<std::size_t, std::string_view>& newBytes,
                 GlbBuilder& glb) {
  JsonValue buffers =
      JsonValue::array({document.count("buffers") > 0 ? document.item("buffers", 0) : JsonValue::object()});
  for (const char* key : {"uri", "extensions"}) buffers[0].erase(key);
  std::map<std::size_t, std::size_t> placeholders;
  const std::set<std::size_t>& unused = glb.freeSlots["bufferViews"];
  for (std::size_t index = 0; index < document.count("bufferViews"); ++index) {
    if (unused.contains(index)) continue;
    const JsonValue& stored = document.item("bufferViews", index);
    JsonValue& view = glb.json["bufferViews"][index];
    const char* compression = nullptr;
    for (const char* name : kMeshoptExtensions) {
      if (!extension(stored, name).is_object()) continue;
      glb.store(document.slice(extension(stored, name)), view["extensions"][name]);
      compression = name;
    }
    // A compressed view without fallback data points to a placeholder buffer, which has a size but no data.
    // Readers then cannot do without the extension.
    const std::size_t buffer = getSize(stored, "buffer");
    if (compression != nullptr && !document.hasUncompressedData(stored)) {
      glb.requireExtension(compression);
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

void embedImage(Document& document, const std::string& uri, JsonValue& image, GlbBuilder& glb) {
  if (const auto bytes = decodeDataUri(uri)) return glb.embed(*bytes, image);
  std::string failure;
  if (const auto file = document.resolveUri(uri, failure))
    return glb.embed(view(readFile(*file, 2 * kGibibyte)), image);
  document.warnings.push_back(fmt::format("texture '{}' {}", excerpt(uri), failure));
}

/// Adds the unsigned integers nested in `value` to `indices`. If `key` is not empty, it adds only those that
/// lie under a property with that name.
void collectIndices(const JsonValue& value, std::string_view key, std::set<std::size_t>& indices) {
  if (key.empty() && value.is_number_unsigned()) indices.insert(value.get<std::size_t>());
  if (!value.is_structured()) return;
  for (const auto& entry : value.items())
    collectIndices(entry.value(), entry.key() == key ? "" : key, indices);
}

std::set<std::size_t> accessorsInUse(const JsonValue& json) {
  std::set<std::size_t> used;
  for (const JsonValue& mesh : member(json, "meshes")) {
    for (const JsonValue& primitive : member(mesh, "primitives")) {
      for (const char* key : {"attributes", "indices", "targets"})
        collectIndices(member(primitive, key), "", used);
    }
  }
  collectIndices(member(json, "nodes"), "attributes", used);
  collectIndices(member(json, "skins"), "inverseBindMatrices", used);
  for (const char* key : {"input", "output"}) collectIndices(member(json, "animations"), key, used);
  return used;
}

std::set<std::size_t> viewsInUse(const JsonValue& json) {
  std::set<std::size_t> used;
  collectIndices(json, "bufferView", used);
  return used;
}

}  // namespace

void freeUnusedData(const Document& document, GlbBuilder& glb) {
  const auto drop = [&](const char* array, const auto& inUse) {
    const std::set<std::size_t> stillUsed = inUse(glb.json);
    for (const std::size_t index : inUse(document.json())) {
      if (stillUsed.contains(index) || index >= document.count(array)) continue;
      glb.json[array][index] = JsonValue::object();
      glb.freeSlots[array].insert(index);
    }
  };
  drop("accessors", accessorsInUse);
  drop("bufferViews", viewsInUse);
  glb.undeclareIfUnused("KHR_draco_mesh_compression");
  glb.json.erase("buffers");  // repack() recreates the buffers.
  for (const char* name : kMeshoptExtensions) glb.undeclareIfUnused(name);
}

void repack(Document& document, const std::map<std::size_t, std::string_view>& newImages, GlbBuilder& glb) {
  const JsonValue& images = member(document.json(), "images");
  std::map<std::size_t, std::string_view> newBytes;
  std::map<std::size_t, std::string_view> needingNewView;
  for (const auto& [index, file] : newImages) {
    const JsonValue& view = member(glb.json["images"][index], "bufferView");
    const auto sharesView = [&](const JsonValue& image) { return member(image, "bufferView") == view; };
    if (!view.is_null() && std::count_if(images.begin(), images.end(), sharesView) == 1) {
      newBytes[asSize(view, "bufferView")] = file;
      glb.json["images"][index]["mimeType"] = "image/png";
    } else {
      needingNewView[index] = file;
    }
  }
  repackViews(document, newBytes, glb);
  for (std::size_t index = 0; index < member(glb.json, "images").size(); ++index) {
    JsonValue& image = glb.json["images"][index];
    if (needingNewView.contains(index)) {
      glb.embed(needingNewView[index], image);
    } else if (const std::string uri = getString(image, "uri"); !uri.empty()) {
      document.tryOrWarn(fmt::format("image {} is left as it was", index),
                         [&] { embedImage(document, uri, image, glb); });
    }
  }
}

}  // namespace ssao::gltf
