#include "mesh/materials.h"

#include <array>
#include <map>
#include <set>

#include "base/hash.h"
#include "base/parallel.h"
#include "mesh/texture.h"
#include "ssao/error.h"

namespace ssao {

void loadTextures(Model& model) {
  struct Request {
    std::vector<TextureMap*> users;
    std::string failure;
  };
  std::map<std::pair<std::filesystem::path, TextureUse>, Request> requests;
  for (Material& material : model.materials) {
    const auto request = [&](TextureMap& map, TextureUse use) {
      if (!map.file.empty()) requests[{map.file, use}].users.push_back(&map);
    };
    request(material.colourMap,
            material.opacityMap.name.empty() ? TextureUse::Colour : TextureUse::ColourBesideOpacity);
    request(material.opacityMap, TextureUse::Opacity);
  }
  std::vector<decltype(requests)::value_type*> list;
  list.reserve(requests.size());
  for (auto& entry : requests) list.push_back(&entry);
  parallelFor(list.size(), [&](std::size_t index) {
    auto& [key, request] = *list[index];
    try {
      auto texture = std::make_shared<const Texture>(loadTexture(key.first, key.second));
      if (key.second == TextureUse::Opacity && !texture->hasHoles) return;
      for (TextureMap* map : request.users) map->texture = texture;
    } catch (const FileError& error) {
      request.failure = error.what();
    }
  });
  std::set<std::string> failures = {""};
  for (const auto& [key, request] : requests) {
    if (failures.insert(request.failure).second) model.warnings.push_back("texture: " + request.failure);
  }
  for (const std::filesystem::path& file : textureFiles(model.materials)) model.files.push_back(file);
}

std::vector<std::filesystem::path> textureFiles(const std::vector<Material>& materials) {
  std::set<std::filesystem::path> files;
  for (const Material& material : materials)
    files.insert({material.colourMap.file, material.opacityMap.file});
  files.erase("");
  return {files.begin(), files.end()};
}

std::string hashMaterials(const Triangles& triangles, const std::vector<Material>& materials) {
  Hash hash;
  hash.add(triangles.colours);
  bool textured = false;
  for (const Part& part : triangles.parts) {
    const Material& material = materials[part.material];
    const glm::vec3 diffuse = material.diffuse.value_or(glm::vec3(-1));
    hash.add(std::array<std::uint64_t, 1>{part.triangleCount}).add(std::array{diffuse});
    for (const TextureMap* map : {&material.colourMap, &material.opacityMap}) {
      hash.add(std::array{map->texture ? map->texture->hash : 0});
      if (map->texture) hash.add(std::array{map->scale, map->offset}).add(std::array{map->clamp});
      textured = textured || map->texture;
    }
  }
  if (textured) hash.add(triangles.texcoords).add(triangles.corners.texcoord);
  return hash.hex();
}

}  // namespace ssao
