#include "helpers/assimp/fbx/materials.h"

#include <algorithm>
#include <glm/trigonometric.hpp>

#include "core/base/base64.h"

namespace ssao::helper::fbx {
namespace {

using Names = std::initializer_list<std::string_view>;

// The property names for each parameter, in order of preference. The shaders of Maya and 3ds Max have
// properties of their own, of which the standard ones are only a rough copy.
const Names kColours = {"Maya|baseColor", "Maya|base_color", "3dsMax|Parameters|base_color",
                        "3dsMax|main|basecolor"};
const Names kColourMaps = {"DiffuseColor",
                           "Maya|baseColor",
                           "Maya|TEX_color_map",
                           "Maya|DiffuseTexture",
                           "3dsMax|Parameters|base_color_map",
                           "3dsMax|main|base_color_map",
                           "Diffuse"};
const Names kOpacityMaps = {"TransparentColor", "TransparencyFactor", "Maya|opacity",
                            "3dsMax|Parameters|cutout_map", "3dsMax|main|opacity_map"};
const Names kNormalMaps = {"NormalMap", "Maya|TEX_normal_map", "Maya|NormalTexture", "3dsMax|main|norm_map"};
const Names kEmissionMaps = {"EmissiveColor", "Maya|emissionColor", "Maya|TEX_emissive_map",
                             "3dsMax|Parameters|emit_color_map", "3dsMax|main|emit_color_map"};
const Names kMetallics = {"Maya|metalness", "Maya|baseMetalness", "Maya|metallic",
                          "3dsMax|Parameters|metalness", "3dsMax|main|metalness"};
const Names kRoughnesses = {"Maya|specularRoughness", "Maya|roughness", "3dsMax|Parameters|roughness",
                            "3dsMax|main|roughness"};

/// Returns the first of `names` that the material has as a property, or an empty string.
std::string_view findFirstProperty(const Object& material, Names names) {
  const auto* found =
      std::ranges::find_if(names, [&](std::string_view name) { return material.property(name).exists(); });
  return found != names.end() ? *found : "";
}

std::string_view findFileName(const Object& object) {
  for (const char* name : {"RelativeFilename", "FileName", "Filename"}) {
    if (!object.record[name].text().empty()) return object.record[name].text();
  }
  return "";
}

/// Returns the first texture that has a file, searching through layered textures and shader networks.
const Object* findFileTexture(const Object& object, int depth = 0) {
  constexpr int kMaxTextureDepth = 4;
  if (object.type() != "Texture" && object.type() != "LayeredTexture") return nullptr;
  if (!findFileName(object).empty()) return &object;
  for (const Object::Connection& connection : object.connections) {
    if (connection.source->type() == "Video" && !findFileName(*connection.source).empty()) return &object;
    if (const Object* found =
            depth < kMaxTextureDepth ? findFileTexture(*connection.source, depth + 1) : nullptr)
      return found;
  }
  return nullptr;
}

const Object* findTexture(const Object& material, Names names) {
  for (const std::string_view name : names) {
    // Stingray's maps stay connected when they are switched off.
    if (name.starts_with("Maya|TEX_") && material.number("Maya|use_" + std::string(name.substr(9)), 1) == 0)
      continue;
    for (const Object::Connection& connection : material.connections) {
      if (const Object* found = connection.property == name ? findFileTexture(*connection.source) : nullptr)
        return found;
    }
  }
  return nullptr;
}

double computeOpacity(const Object& material) {
  const glm::dvec3 transparency =
      material.vector("TransparentColor", 0) * material.number("TransparencyFactor", 0);
  const double opacity =
      material.number("Opacity", 1 - (transparency.r + transparency.g + transparency.b) / 3);
  // Exporters disagree on which end of the scale is clear. Nobody models an invisible surface, so 0 means
  // opaque.
  return opacity > 0 ? opacity : 1;
}

bool holdsBytes(const Record& content) {
  return std::ranges::any_of(content.values, [](const Value& value) { return !value.bytes.empty(); });
}

}  // namespace

MaterialTable::MaterialTable(const Document& document, protocol::Scene& scene)
    : scene_(scene), isFromBlender_(document.creator().starts_with("Blender")) {
  // An image is a Video object. If several of them name one file, only the first embeds its bytes.
  for (const Object& video : document.objects()) {
    if (video.type() == "Video" && holdsBytes(video.record["Content"]))
      contents_.emplace(findFileName(video), &video.record["Content"]);
  }
}

MaterialTable::Entry MaterialTable::findOrAdd(const Object* material, const Object* texture) {
  if (material == nullptr && texture == nullptr) return {};
  const auto [entry, isNew] = entries_.try_emplace({material, texture});
  if (!isNew) return entry->second;
  protocol::Material result = material != nullptr ? convert(*material) : protocol::Material{texture->name};
  if (const Object* own = material != nullptr ? findTexture(*material, kColourMaps) : nullptr) texture = own;
  result.colourMap = convertMap(texture);
  scene_.materials.push_back(std::move(result));
  return entry->second = {static_cast<std::uint32_t>(scene_.materials.size() - 1),
                          texture != nullptr ? texture->text("UVSet") : ""};
}

protocol::Material MaterialTable::convert(const Object& material) {
  protocol::Material result{material.name};
  if (const std::string_view own = findFirstProperty(material, kColours); !own.empty()) {
    result.colour = material.vector(own, -1);
  } else if (material.property("DiffuseColor").exists()) {
    result.colour = material.vector("DiffuseColor", -1) * material.number("DiffuseFactor", 1);
  } else {
    result.colour = material.vector("Diffuse", -1);
  }
  result.opacity = computeOpacity(material);
  result.metallic = material.number(findFirstProperty(material, kMetallics), -1);
  result.roughness = material.number(findFirstProperty(material, kRoughnesses), -1);
  const bool isGloss = material.number("3dsMax|Parameters|roughness_inv", 0) == 1 ||
                       material.number("3dsMax|main|useGlossiness", 0) == 1;
  if (isGloss && result.roughness >= 0) result.roughness = 1 - result.roughness;
  // Blender's exporter stores metalness and roughness in these Phong properties.
  if (isFromBlender_) {
    result.metallic = material.number("ReflectionFactor", 0);
    result.roughness = std::max(1 - std::sqrt(material.number("Shininess", 25)) / 10, 0.0);
  }
  result.opacityMap = convertMap(findTexture(material, kOpacityMaps));
  result.normalMap = convertMap(findTexture(material, kNormalMaps));
  result.emissionMap = convertMap(findTexture(material, kEmissionMaps));
  result.emission = (result.emissionMap.name.empty() ? material.vector("EmissiveColor", 0) : glm::dvec3(1)) *
                    material.number("EmissiveFactor", 1);
  return result;
}

protocol::TextureRef MaterialTable::convertMap(const Object* texture) {
  if (texture == nullptr) return {};
  const std::vector<const Object*> videos = texture->sources("Video");
  const Object& video = videos.empty() ? *texture : *videos[0];
  protocol::TextureRef map{std::string(findFileName(findFileName(*texture).empty() ? video : *texture))};
  map.scale = texture->vector("Scaling", 1);
  if (map.scale.x == 0 || map.scale.y == 0) map.scale = glm::vec2(1);
  map.offset = texture->vector("Translation", 0);
  map.rotation = glm::radians(texture->vector("Rotation", 0).z);
  map.wrap = {texture->number("WrapModeU", 0) == 1, texture->number("WrapModeV", 0) == 1};

  const Record* content = &video.record["Content"];
  if (const auto shared = contents_.find(findFileName(video));
      !holdsBytes(*content) && shared != contents_.end())
    content = shared->second;
  if (!holdsBytes(*content)) return map;
  const auto [image, isNew] = images_.try_emplace(content, scene_.images.size());
  map.image = image->second;
  if (!isNew) return map;
  std::string& bytes = scene_.images.emplace_back();
  for (const Value& chunk : content->values)
    bytes += chunk.isString() ? decodeBase64(chunk.bytes).value_or(std::string(chunk.bytes)) : chunk.bytes;
  return map;
}

}  // namespace ssao::helper::fbx
