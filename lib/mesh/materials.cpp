#include "mesh/materials.h"

#include <map>
#include <set>
#include <tuple>

#include "base/parallel.h"
#include "mesh/texture.h"
#include "ssao/error.h"

namespace ssao {
namespace {

TextureUse useOfColourMap(const Material& material) {
  switch (material.alphaMode) {
    case AlphaMode::Opaque:
      return TextureUse::OpaqueColour;
    case AlphaMode::Mask:
    case AlphaMode::Blend:
      return TextureUse::ColourAndAlpha;
    case AlphaMode::Unstated:
      break;
  }
  return material.opacityMap.name.empty() ? TextureUse::Colour : TextureUse::ColourBesideOpacity;
}

TextureUse useOf(Layers::Map map) {
  if (Layers::isColour(map)) return TextureUse::OpaqueColour;
  return map == Layers::kSpecular || map == Layers::kSheenRoughness || map == Layers::kGlossiness
             ? TextureUse::ColourAndAlpha
             : TextureUse::Numbers;
}

/// A factor that was meant to scale a map would by itself make all of the surface glow, or a mirror of it.
void dropFactorsOfLostMaps(Material& material) {
  if (material.emissionMap.isLost()) material.emission = glm::vec3(0);
  if (material.metalMap.isLost()) material.metallic = 0;
}

struct Request {
  std::vector<TextureMap*> users;
  std::string failure;
};
using Requests =
    std::map<std::tuple<std::filesystem::path, std::string, const std::string*, TextureUse>, Request>;

Requests requestsOf(Model& model) {
  Requests requests;
  const auto request = [&](TextureMap& map, TextureUse use) {
    if (!map.file.empty() || map.embedded)
      requests[{map.file, map.embedded ? map.name : "", map.embedded.get(), use}].users.push_back(&map);
  };
  for (Material& material : model.materials) {
    request(material.colourMap, useOfColourMap(material));
    request(material.opacityMap,
            material.mayBeClearWhereWhite ? TextureUse::OpacityIfMask : TextureUse::Opacity);
    if (!model.hasSurfaceMaps) continue;
    request(material.metalMap, TextureUse::Numbers);
    request(material.normalMap, TextureUse::Numbers);
    request(material.emissionMap, TextureUse::OpaqueColour);
    if (!material.layers) continue;
    for (auto& [kind, map] : material.layers->maps) request(map, useOf(kind));
  }
  return requests;
}

}  // namespace

void loadTextures(Model& model) {
  Requests requests = requestsOf(model);
  std::vector<Requests::value_type*> list;
  list.reserve(requests.size());
  for (auto& entry : requests) list.push_back(&entry);
  parallelFor(list.size(), [&](std::size_t index) {
    auto& [key, request] = *list[index];
    try {
      auto texture =
          std::make_shared<const Texture>(loadTexture(*request.users[0], std::get<TextureUse>(key)));
      if (isOpacity(std::get<TextureUse>(key)) && texture->leastAlpha == 1) return;
      for (TextureMap* map : request.users) map->texture = texture;
    } catch (const FileError& error) {
      request.failure = error.what();
    }
  });
  std::set<std::string> failures = {""};
  for (const auto& [key, request] : requests) {
    for (TextureMap* map : request.users) map->embedded.reset();
    if (failures.insert(request.failure).second) model.warnings.push_back("texture: " + request.failure);
  }
  if (model.hasSurfaceMaps) std::ranges::for_each(model.materials, dropFactorsOfLostMaps);
  for (const std::filesystem::path& file : textureFiles(model.materials)) model.files.push_back(file);
}

std::vector<std::filesystem::path> textureFiles(const std::vector<Material>& materials) {
  std::set<std::filesystem::path> files;
  for (const Material& material : materials) {
    for (const TextureMap* map : material.maps()) files.insert(map->file);
  }
  files.erase("");
  return {files.begin(), files.end()};
}

}  // namespace ssao
