#include "scene/materials/load_textures.h"

#include <fmt/format.h>

#include <climits>
#include <map>
#include <set>
#include <tuple>

#include "core/base/parallel.h"
#include "scene/materials/texture.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// The limit on the texels of all of a model's textures together. That many take 4 GiB, and a third more with
/// their mip levels.
constexpr double kMaxTexels = 1U << 30U;

TextureUse chooseColourMapUse(const Material& material, TextureAlpha alpha) {
  if (alpha == TextureAlpha::Ignore) return TextureUse::OpaqueColour;
  switch (material.alphaMode) {
    case AlphaMode::Opaque:
      return TextureUse::OpaqueColour;
    case AlphaMode::Mask:
    case AlphaMode::Blend:
      return TextureUse::ColourAndAlpha;
    case AlphaMode::Unstated:
      break;
  }
  return material.opacityMap.name.empty() && alpha == TextureAlpha::Auto ? TextureUse::Colour
                                                                         : TextureUse::ColourWithLikelyHoles;
}

TextureUse chooseFurtherMapUse(MapSlot slot) {
  if (slot == MapSlot::SpecularColour || slot == MapSlot::SheenColour) return TextureUse::OpaqueColour;
  const bool hasValueInAlpha =
      slot == MapSlot::Specular || slot == MapSlot::SheenRoughness || slot == MapSlot::Glossiness;
  return hasValueInAlpha ? TextureUse::ColourAndAlpha : TextureUse::Data;
}

/// Zeroes the factors that were meant to scale a missing map. Alone, they would make the whole surface glow,
/// or turn it into a mirror.
void dropFactorsOfMissingMaps(Material& material) {
  if (material.emissionMap.isLost) material.emission = glm::vec3(0);
  if (material.metallicRoughnessMap.isLost) material.metallic = 0;
  for (const auto& [slot, map] : material.furtherMaps) {
    if (slot == MapSlot::Metallic && map.isLost) material.metallic = 0;
  }
}

/// One texture to decode, with all the maps that will share it.
struct TextureRequest {
  std::vector<TextureMap*> users;
  std::string failure;  ///< The error message, if decoding failed.
  TextureFileSize size;
};

/// The key is the file, the name and bytes of an embedded image, and the use.
using TextureRequests =
    std::map<std::tuple<std::filesystem::path, std::string, const std::string*, TextureUse>, TextureRequest>;

/// Returns the images of the maps that the settings need. It marks each such map as lost until it gets its
/// texture.
TextureRequests collectTextureRequests(SceneMetadata& model, const LoadSettings& settings) {
  const TextureAlpha alpha = settings.textureAlpha;
  const MaterialDetail detail = settings.use.materials;
  TextureRequests requests;
  std::set<std::string> problems = {""};
  const auto request = [&](TextureMap& map, TextureUse use) {
    map.isLost = !map.name.empty();
    if (problems.insert(map.problem).second) model.warnings.push_back(map.problem);
    if (!map.file.empty() || map.embedded)
      requests[{map.file, map.file.empty() ? map.name : "", map.embedded.get(), use}].users.push_back(&map);
  };
  for (Material& material : model.materials) {
    // Some exporters name the colour texture as the opacity map whenever it has an alpha channel.
    if (alpha == TextureAlpha::Ignore && material.opacityMap.name == material.colourMap.name)
      material.opacityMap = {};
    request(material.colourMap, chooseColourMapUse(material, alpha));
    request(material.opacityMap,
            material.opacityMapMayBeInverted ? TextureUse::OpacityIfMask : TextureUse::Opacity);
    if (settings.transparency) request(material.transmissionMap, TextureUse::Data);
    if (detail == MaterialDetail::Colour) continue;
    request(material.metallicRoughnessMap, TextureUse::Data);
    request(material.normalMap, TextureUse::Data);
    request(material.emissionMap, TextureUse::OpaqueColour);
    for (auto& [slot, map] : material.furtherMaps) {
      if (isInBaseLayer(slot) || detail == MaterialDetail::All) request(map, chooseFurtherMapUse(slot));
    }
  }
  return requests;
}

/// Returns the longest side that a texture may keep, so that all of them together fit within kMaxTexels.
/// Throws FileError if small files declare an implausible number of texels, since even decoding those would
/// take minutes.
int findMaxTextureSide(const TextureRequests& requests) {
  constexpr double kAlwaysAllowed = 1.0 * kMaxDecodedSide * kMaxDecodedSide;
  constexpr double kMaxTexelsPerByte = 200;
  const auto texelsUpTo = [&](int side) {
    double texels = 0;
    for (const auto& [key, request] : requests) {
      const glm::dvec2 size = glm::min(request.size.pixels, side);
      texels += size.x * size.y;
    }
    return texels;
  };
  double bytes = 0;
  for (const auto& [key, request] : requests) bytes += static_cast<double>(request.size.bytes);
  if (const double texels = texelsUpTo(INT_MAX); texels > kAlwaysAllowed + kMaxTexelsPerByte * bytes) {
    throw FileError(
        fmt::format("its textures have {:.0f} million texels together in only {:.0f} bytes, more than the "
                    "limit of {:.0f} million for files of that size; --no-materials renders it without them",
                    texels / 1e6, bytes, (kAlwaysAllowed + kMaxTexelsPerByte * bytes) / 1e6));
  }
  int side = kMaxDecodedSide;
  while (side > 1 && texelsUpTo(side) > kMaxTexels) side /= 2;
  return side;
}

}  // namespace

void loadTextures(SceneMetadata& model, const LoadSettings& settings, TextureCache* cache) {
  TextureRequests requests = collectTextureRequests(model, settings);
  std::vector<TextureRequests::value_type*> list;
  list.reserve(requests.size());
  for (auto& entry : requests) list.push_back(&entry);
  parallelFor(list.size(), [&](std::size_t index) {
    list[index]->second.size = readTextureFileSize(*list[index]->second.users[0]);
  });
  const int maxSide = findMaxTextureSide(requests);
  if (maxSide < kMaxDecodedSide) {
    model.warnings.push_back(
        fmt::format("its textures have more than the limit of {:.0f} million texels together, so they are "
                    "shrunk to {} a side",
                    kMaxTexels / 1e6, maxSide));
  }
  const auto load = [&](std::size_t index) {
    auto& [key, request] = *list[index];
    try {
      const TextureUse use = std::get<TextureUse>(key);
      const TextureCache::Key cacheKey = std::tuple_cat(key, std::tuple(maxSide));
      auto texture = cache != nullptr ? cache->find(cacheKey) : nullptr;
      if (!texture) texture = std::make_shared<const Texture>(loadTexture(*request.users[0], use, maxSide));
      if (cache != nullptr) cache->add(cacheKey, texture);
      for (TextureMap* map : request.users) {
        map->isLost = false;
        // An opacity map that cuts no holes is dropped.
        if (!isOpacity(use) || texture->minAlpha < 1) map->texture = texture;
      }
    } catch (const FileError& error) {
      request.failure = error.what();
    }
  };
  // A texture is decoded at full size before it shrinks. To bound the memory, textures that must shrink are
  // decoded one at a time.
  const std::size_t texturesPerTask = maxSide < kMaxDecodedSide ? list.size() : 1;
  parallelRanges(list.size(), texturesPerTask, [&](std::size_t first, std::size_t end) {
    for (std::size_t index = first; index < end; ++index) load(index);
  });
  std::set<std::string> failures = {""};
  for (const auto& [key, request] : requests) {
    if (failures.insert(request.failure).second) model.warnings.push_back("texture: " + request.failure);
  }
  for (Material& material : model.materials) {
    dropFactorsOfMissingMaps(material);
    for (TextureMap* map : material.editableMaps()) map->embedded.reset();
  }
  for (const std::filesystem::path& file : listTextureFiles(model.materials)) model.files.push_back(file);
}

std::vector<std::filesystem::path> listTextureFiles(const std::vector<Material>& materials) {
  std::set<std::filesystem::path> files;
  for (const Material& material : materials) {
    for (const TextureMap* map : material.maps()) files.insert(map->file);
  }
  files.erase("");
  return {files.begin(), files.end()};
}

}  // namespace ssao
