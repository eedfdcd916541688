// Material, and the textures and texture maps that it refers to. Every reader converts its format's materials
// into these types.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <glm/common.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/base/memo.h"
#include "core/settings/values.h"
#include "scene/model/features.h"
#include "ssao/image.h"

namespace ssao {

/// A decoded image. All the maps that use one image in the same way share a Texture.
struct Texture {
  Image image;                 ///< RGBA bytes.
  std::filesystem::path file;  ///< Empty if the image is embedded in the model's file.
  std::uint64_t hash = 0;      ///< A hash of the encoded bytes.
  glm::ivec2 originalSize{};   ///< The size in the file. `image` may have been shrunk.
  float minAlpha = 1;
  float maxAlpha = 1;
  bool isSrgb = true;  ///< False if the bytes are linear data, such as normals.
  Memo memo;           ///< Caches the mip levels, which are built when they are first needed.
};

enum class Wrap : std::uint8_t { Repeat, Clamp, Mirror };

/// A material's reference to a texture, with its UV transform and sampler settings.
struct TextureMap {
  std::string name;            ///< The name as the model's file spells it. Empty if there is no such map.
  std::filesystem::path file;  ///< The path at which the image was found, unless it is embedded.
  std::shared_ptr<const std::string>
      embedded;  ///< The image's bytes if they are in memory, until they are decoded.
  std::shared_ptr<const Texture> texture;  ///< Null if the image is absent, unusable or not needed.
  std::string
      problem;  ///< Why the reader could not locate the image. It becomes a warning if the map is needed.
  bool isLost = false;  ///< Whether the map is needed, but has no texture.

  glm::vec2 scale{1, 1};
  glm::vec2 shear{0, 0};  ///< The off-diagonal terms of the UV transform: what v adds to u, and u to v.
  glm::vec2 offset{0, 0};
  std::array<Wrap, 2> wrap{};     ///< For u and for v.
  bool magnifiesNearest = false;  ///< Whether it is magnified with the nearest-texel filter.
  bool usesSecondTexcoords = false;

  /// Applies the linear part of the UV transform, without `offset`.
  [[nodiscard]] glm::vec2 transformVector(glm::vec2 texcoord) const {
    return texcoord * scale + glm::vec2(texcoord.y, texcoord.x) * shear;
  }
};

/// What the alpha of a colour map means.
enum class AlphaMode : std::uint8_t {
  Unstated,  ///< The file does not say. The alpha cuts holes if it looks like a cut-out.
  Opaque,
  Mask,
  Blend,
};

/// The parameter that one of a material's further maps controls. The map's value multiplies the factor of the
/// same name.
enum class MapSlot : std::uint8_t {
  // These three vary the base layer, for formats that do not pack it into one map as glTF does.
  Roughness,
  Metallic,
  Glossiness,  ///< For the specular-glossiness model, whose colour is in SpecularColour.

  Specular,
  SpecularColour,
  Clearcoat,
  ClearcoatRoughness,
  ClearcoatNormal,
  SheenColour,
  SheenRoughness,
  Anisotropy,
  Iridescence,
  IridescenceThickness,
};

constexpr bool isInBaseLayer(MapSlot slot) {
  return slot <= MapSlot::Glossiness;
}

/// A material in glTF's metallic-roughness model, with its extensions. A reader fills in all that its file
/// states, and each renderer ignores the layers that it lacks. Lengths are in file units.
struct Material {
  /// Whether a transmissive surface is a thin wall, or the boundary of a refracting solid.
  enum class Volume : std::uint8_t { ThinWalled, Solid, SolidIfClosed };

  /// An index of refraction from which the specular colour alone sets the reflectance.
  static constexpr float kInfiniteIor = 1e6F;

  std::string name;
  std::optional<glm::vec3> diffuse;  ///< The linear base colour, if the file gives one.
  TextureMap colourMap;
  TextureMap opacityMap;
  AlphaMode alphaMode = AlphaMode::Unstated;
  /// A cut-out has a hole wherever the map's alpha times the vertex alpha is below this value.
  float alphaCutoff = 0.5F;

  /// Whether white may mean clear in the opacity map. If so, the map's brightness cuts holes only if it is
  /// plainly a black-and-white mask.
  bool opacityMapMayBeInverted = false;
  /// Whether the base colour (even if it is black), the colour map and the vertex colours all multiply, as in
  /// glTF.
  bool multipliesColourSources = false;
  /// Whether `--texture-filter auto` may treat a small texture as pixel art. It is false if the format states
  /// the magnification filter, as glTF does.
  bool mayBePixelArt = true;
  /// Whether alpha also fades the specular reflection of glass. If not, glass is a whole pane, which reflects
  /// in full however clear it is.
  bool alphaScalesSpecular = false;
  /// Whether `diffuse` replaces the colour map and the vertex colours, as an instance's own colour does.
  bool hasPlainColour = false;
  /// Whether the file's format describes the whole surface, as glTF and MTL do. The materials' hash then
  /// covers all of its parameters.
  bool statesSurface = false;
  bool isUnlit = false;
  bool isSingleSided = false;
  /// If this material is one UDIM tile of a material in the file, the index of that material.
  std::optional<std::uint32_t> udimParent;

  // resolveOpacity() sets these, and Surface::opacity() applies them.
  bool isGlass = false;      ///< Whether it is blended over what lies behind it. This needs --transparency.
  bool isInvisible = false;  ///< Whether its alpha removes all of it.
  bool hasHolesInColourMap = false;
  bool hasVertexAlpha = false;
  bool isPaintedShadow = false;  ///< Whether it is a dark, fading sheet that fakes a shadow under the model.
  bool isFadingFloor = false;    ///< Whether it is a fading sheet of any colour, much wider than the model.

  // The base layer. The defaults give a plastic, for formats that have no such parameters.
  float metallic = 0;
  float roughness = 0.45F;
  glm::vec3 emission{0};
  float normalStrength = 1;
  float opacity = 1;
  /// The colour of a mirror, for a format that states it apart from the diffuse colour. It replaces the base
  /// colour wherever metals are rendered.
  std::optional<glm::vec3> metalColour;
  TextureMap metallicRoughnessMap;  ///< Roughness is in green, and metalness in blue.
  TextureMap normalMap;
  TextureMap emissionMap;

  // Specular reflection and transmission.
  float ior = 1.5F;
  float dispersion = 0;  ///< 20 divided by the Abbe number.
  float specular = 1;
  glm::vec3 specularColour{1};
  float transmission = 0;
  TextureMap transmissionMap;                   ///< Its red channel multiplies `transmission`.
  std::optional<glm::vec3> transmissionColour;  ///< If unset, the surface's colour tints transmitted light.
  Volume volume = Volume::ThinWalled;
  glm::vec3 absorption{0};  ///< The absorption coefficient, per unit of length.

  // The further layers.
  float clearcoat = 0;
  float clearcoatRoughness = 0;
  float clearcoatNormalStrength = 1;
  glm::vec3 sheenColour{0};
  float sheenRoughness = 0;
  float anisotropy = 0;
  float anisotropyRotation = 0;  ///< In radians from the tangent.
  float iridescence = 0;
  float iridescenceIor = 1.3F;
  glm::vec2 iridescenceThickness{100, 400};  ///< In nanometres, for the map values 0 and 1.

  std::vector<std::pair<MapSlot, TextureMap>> furtherMaps;
  /// The kinds of map that this material has in the file, but that a GLB written from the model would lack.
  Features mapsLostInGlb = 0;

  [[nodiscard]] bool hasMap(MapSlot slot) const {
    return std::ranges::any_of(furtherMaps, [&](const auto& entry) { return entry.first == slot; });
  }

  /// Returns whether a texture other than `metallicRoughnessMap` varies the roughness or the metalness.
  [[nodiscard]] bool hasSeparateBaseMaps() const {
    return std::ranges::any_of(
        furtherMaps, [](const auto& entry) { return isInBaseLayer(entry.first) && entry.second.texture; });
  }

  // The studio does not read the maps of the specular and sheen layers. A factor that multiplies such a map
  // would be wrong alone, so these two functions leave it out.

  [[nodiscard]] glm::vec3 specularTint() const {
    const bool isConstant =
        ior < kInfiniteIor && !hasMap(MapSlot::Specular) && !hasMap(MapSlot::SpecularColour);
    return isConstant ? glm::min(specularColour, 1.0F) * specular : glm::vec3(1);
  }
  [[nodiscard]] glm::vec3 untexturedSheen() const {
    return hasMap(MapSlot::SheenColour) ? glm::vec3(0) : sheenColour;
  }

  /// Returns the colour that multiplies the texture or the vertex colours. It is white if the base colour is
  /// absent or black, because exporters write that beside a texture that is meant to show unchanged.
  [[nodiscard]] glm::vec3 tint() const {
    return diffuse && (multipliesColourSources || *diffuse != glm::vec3(0)) ? *diffuse : glm::vec3(1);
  }

  /// Returns the map whose alpha cuts holes in the surface, or null if there is none.
  [[nodiscard]] const TextureMap* cutOutMap() const {
    if (opacityMap.texture) return &opacityMap;
    return hasHolesInColourMap ? &colourMap : nullptr;
  }

  /// Returns whether alpha is a degree of coverage, and not just a test for holes.
  [[nodiscard]] bool isAlphaBlended() const { return isGlass && alphaMode == AlphaMode::Blend; }

  /// Returns whether the material is fully opaque everywhere.
  [[nodiscard]] bool isOpaque() const {
    return !isGlass && !isInvisible && !hasVertexAlpha && cutOutMap() == nullptr;
  }

  [[nodiscard]] bool hasTextures() const {
    return std::ranges::any_of(maps(), [](const TextureMap* map) { return map->texture != nullptr; });
  }

  /// Returns all the material's maps, including those that have no texture.
  [[nodiscard]] std::vector<const TextureMap*> maps() const { return listMaps<const TextureMap>(*this); }
  [[nodiscard]] std::vector<TextureMap*> editableMaps() { return listMaps<TextureMap>(*this); }

 private:
  template <typename Map, typename Self>
  static std::vector<Map*> listMaps(Self& self) {
    std::vector<Map*> all = {&self.colourMap, &self.opacityMap,  &self.metallicRoughnessMap,
                             &self.normalMap, &self.emissionMap, &self.transmissionMap};
    for (auto& [slot, map] : self.furtherMaps) all.push_back(&map);
    return all;
  }
};

}  // namespace ssao
