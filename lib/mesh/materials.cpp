#include "mesh/materials.h"

#include <array>
#include <map>
#include <set>
#include <tuple>

#include "base/hash.h"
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

void addLayers(const Layers& layers, Hash& hash) {
  hash.add(std::array{layers.roughness.value_or(-1), layers.metallic.value_or(-1),
                      layers.transmission.value_or(-1), layers.ior, layers.dispersion, layers.specular,
                      layers.coat, layers.coatRoughness, layers.coatNormalStrength, layers.sheenRoughness,
                      layers.anisotropy, layers.anisotropyTurn, layers.film, layers.filmIor,
                      layers.filmThickness.x, layers.filmThickness.y})
      .add(std::array{layers.colour.value_or(glm::vec3(-1)),
                      layers.transmissionColour.value_or(glm::vec3(-1)), layers.specularColour,
                      layers.absorption, layers.sheenColour})
      .add(std::array{layers.body});
}

/// What only glTF can say. It is left out for the other formats, whose hashes are in recipes of version 1.0.
void addPbrParts(const Material& material, Hash& hash) {
  hash.add(std::array{material.cutOff, material.metallic, material.roughness, material.normalStrength,
                      material.opacity, material.transmission})
      .add(std::array{material.emission, material.specularTint, material.sheen});
  hash.add(std::array{material.isUnlit, material.isSingleSided}).add(std::array{material.alphaMode});
  for (const TextureMap* map : material.maps()) {
    if (!map->texture) continue;
    hash.add(std::array{map->texture->hash})
        .add(std::array{map->scale, map->turn, map->offset})
        .add(map->wrap);
    hash.add(std::array{map->isSharp, map->usesSecondTexcoords});
  }
}

/// A factor that was meant to scale a map would by itself make all of the surface glow, or a mirror of it.
void dropFactorsOfLostMaps(Material& material) {
  if (material.emissionMap.isLost()) material.emission = glm::vec3(0);
  if (material.metalMap.isLost()) material.metallic = 0;
}

}  // namespace

void loadTextures(Model& model) {
  struct Request {
    std::vector<TextureMap*> users;
    std::string failure;
  };
  std::map<std::tuple<std::filesystem::path, std::string, const std::string*, TextureUse>, Request> requests;
  for (Material& material : model.materials) {
    const auto request = [&](TextureMap& map, TextureUse use) {
      if (!map.file.empty() || map.embedded)
        requests[{map.file, map.embedded ? map.name : "", map.embedded.get(), use}].users.push_back(&map);
    };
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
  std::vector<decltype(requests)::value_type*> list;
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

std::string hashMaterials(const Triangles& triangles, const Model& model) {
  Hash hash;
  hash.add(triangles.colours);
  if (!triangles.corners.colour.empty()) hash.add(triangles.corners.colour);
  if (!triangles.alphas.empty()) hash.add(triangles.alphas);
  bool textured = false;
  for (const Part& part : triangles.parts) {
    const Material& material = model.materials[part.material];
    const glm::vec3 diffuse = material.diffuse.value_or(glm::vec3(-1));
    hash.add(std::array<std::uint64_t, 1>{part.triangleCount}).add(std::array{diffuse});
    for (const TextureMap* map : {&material.colourMap, &material.opacityMap}) {
      hash.add(std::array{map->texture ? map->texture->hash : 0});
      if (map->texture)
        hash.add(std::array{map->scale, map->offset}).add(std::array{map->wrap[0] == Wrap::Clamp});
      textured = textured || map->texture;
    }
    if (material.layers) addLayers(*material.layers, hash);
    if (material.layers || material.multipliesColours ||
        (model.hasSurfaceMaps && material.emission != glm::vec3(0)))
      addPbrParts(material, hash);
    if (material.isGlass) hash.add(std::array{material.opacity});
  }
  for (const FileLight& light : model.lights)
    hash.add(
        std::array<glm::dvec3, 4>{light.position, light.forward, light.intensity, {light.cone, light.range}});
  if (textured) hash.add(triangles.texcoords).add(triangles.corners.texcoord);
  return hash.hex();
}

}  // namespace ssao
