#include "formats/gltf/extensions.h"

#include <fmt/format.h>

#include <set>

#include "core/base/encoding.h"
#include "core/base/text.h"

namespace ssao::gltf {
namespace {

bool isSupportedExtension(const std::string& name) {
  static const std::set<std::string> kKnown = {"EXT_mesh_gpu_instancing",
                                               "EXT_meshopt_compression",
                                               "EXT_texture_webp",
                                               "KHR_draco_mesh_compression",
                                               "KHR_gaussian_splatting",
                                               "KHR_materials_emissive_strength",
                                               "KHR_materials_pbrSpecularGlossiness",
                                               "KHR_materials_transmission",
                                               "KHR_materials_unlit",
                                               "KHR_mesh_quantization",
                                               "KHR_meshopt_compression",
                                               "KHR_node_visibility",
                                               "KHR_texture_transform"};
  return kKnown.contains(name);
}

/// Returns whether this is a material extension that only the path tracer renders in full.
bool isPathTracerExtension(const std::string& name) {
  return std::ranges::any_of(std::array{"anisotropy", "clearcoat", "dispersion", "ior", "iridescence",
                                        "sheen", "specular", "volume"},
                             [&](const char* part) { return name == std::string("KHR_materials_") + part; });
}

/// Returns whether an extension can be ignored silently. That holds for animation, sound, physics,
/// interaction, metadata and lights, and for extensions that position a whole model or list its levels of
/// detail.
bool isIgnorableExtension(const std::string& name) {
  const auto words = {"_animation",
                      "_audio",
                      "_physics",
                      "_collider",
                      "_collision",
                      "_implicit_shapes",
                      "_interactivity",
                      "_selectability",
                      "_hoverability",
                      "_xmp",
                      "_metadata",
                      "_features",
                      "_lights_",
                      "_articulations",
                      "_materials_variants",
                      "_primitive_outline",
                      "_lod",
                      "_RTC"};
  return name.starts_with("VRM") || std::any_of(words.begin(), words.end(), [&](const char* word) {
           return name.find(word) != std::string::npos;
         });
}

/// Guesses whether an unknown extension leaves the geometry alone, from its name or else from the parts of
/// the file that use it.
bool affectsOnlyAppearance(const JsonValue& json, const std::string& name) {
  for (const char* word : {"_materials_", "_texture_", "_technique"}) {
    if (name.find(word) != std::string::npos) return true;
  }
  const auto isUsedIn = [&](std::initializer_list<const char*> arrays) {
    return std::any_of(arrays.begin(), arrays.end(),
                       [&](const char* array) { return usesExtension(member(json, array), name); });
  };
  return isUsedIn({"materials", "textures", "images", "samplers", "animations", "cameras"}) &&
         !isUsedIn({"buffers", "bufferViews", "accessors", "meshes", "nodes", "scenes", "skins"});
}

/// Returns whether an unsupported extension of a material probably changes its appearance. Those without
/// "_materials_" in their names hold a tool's private data.
bool isUnknownMaterialModel(const std::string& name) {
  return name.find("_materials_") != std::string::npos && !isSupportedExtension(name) &&
         !isPathTracerExtension(name) && !isIgnorableExtension(name);
}

void warnOfExtension(Document& document, const std::string& name) {
  if (!document.context().settings.noMaterials)
    document.warn(
        fmt::format("the glTF extension {} is not supported, so surfaces may look plainer", excerpt(name)));
}

}  // namespace

bool usesExtension(const JsonValue& value, const std::string& name) {
  if (!extension(value, name).is_null()) return true;
  return value.is_structured() && std::any_of(value.begin(), value.end(), [&](const JsonValue& inner) {
           return usesExtension(inner, name);
         });
}

bool isRequired(const JsonValue& json, std::string_view name) {
  const JsonValue& required = member(json, "extensionsRequired");
  return std::find(required.begin(), required.end(), JsonValue(std::string(name))) != required.end();
}

void checkRequirements(Document& document) {
  const JsonValue& json = document.json();
  const JsonValue& version = member(member(json, "asset"), "version");
  if ((version.is_string() && !version.get<std::string>().starts_with('2')) ||
      member(json, "meshes").is_object()) {
    throw ReadError{fmt::format("it is glTF version {}; {}", excerpt(version.dump()), kHowToUpgrade)};
  }
  if (const JsonValue& minVersion = member(member(json, "asset"), "minVersion");
      minVersion.is_string() && parseNumber(minVersion.get<std::string>()) > 2) {
    throw ReadError{
        fmt::format("it needs a reader of glTF {} or later, and this one reads 2.0; export it as 2.0",
                    excerpt(minVersion.get<std::string>()))};
  }
  for (const JsonValue& entry : member(json, "extensionsRequired")) {
    const std::string name = entry.is_string() ? entry.get<std::string>() : entry.dump();
    if (isSupportedExtension(name) || isIgnorableExtension(name)) continue;
    if (isPathTracerExtension(name)) {
      document.readFor(ConditionalWarning::Use::FewerMaterialLayers,
                       [&] { warnOfExtension(document, name); });
      continue;
    }
    if (!affectsOnlyAppearance(json, name))
      throw ReadError{fmt::format(
          "it needs the glTF extension {}, which is not supported; export it without that extension, or "
          "unpack it, for example with 'npx @gltf-transform/cli copy in.glb out.glb'",
          excerpt(name))};
    warnOfExtension(document, name);
  }
  for (const JsonValue& material : member(json, "materials")) {
    for (const auto& entry : member(material, "extensions").items()) {
      if (isUnknownMaterialModel(entry.key())) warnOfExtension(document, entry.key());
    }
  }
}

}  // namespace ssao::gltf
