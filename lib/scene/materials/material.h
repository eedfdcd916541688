#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "scene/model/features.h"
#include "ssao/image.h"

namespace ssao {

struct Texture {
  Image image;                 ///< RGBA bytes.
  std::filesystem::path file;  ///< Empty if the model holds it.
  std::uint64_t hash = 0;
  glm::ivec2 originalSize{};  ///< That of the file. The image may be smaller.
  float minAlpha = 1;
  float maxAlpha = 1;
  bool isSrgb = true;  ///< In sRGB; else the bytes are plain numbers.
};

enum class Wrap : std::uint8_t { Repeat, Clamp, Mirror };

/// An image as a material uses it.
struct TextureMap {
  std::string name;                             ///< As the model spells it; empty if there is no such map.
  std::filesystem::path file;                   ///< Where it was found,
  std::shared_ptr<const std::string> embedded;  ///< or else its encoded bytes, until they are decoded.
  std::shared_ptr<const Texture> texture;       ///< Null if there is none, or it is unusable.

  glm::vec2 scale{1, 1};
  glm::vec2 shear{0, 0};  ///< What v adds to u, and u to v.
  glm::vec2 offset{0, 0};
  std::array<Wrap, 2> wrap{};
  bool magnifiesNearest = false;  ///< Magnified without blending.
  bool usesSecondTexcoords = false;

  /// It was asked for, and cannot be had.
  [[nodiscard]] bool isMissing() const { return !name.empty() && !texture; }

  /// Without the offset.
  [[nodiscard]] glm::vec2 transformVector(glm::vec2 texcoord) const {
    return texcoord * scale + glm::vec2(texcoord.y, texcoord.x) * shear;
  }
};

/// What the alpha of a colour map means.
enum class AlphaMode : std::uint8_t {
  Unstated,  ///< Holes, if it looks like them.
  Opaque,
  Mask,
  Blend,
};

/// What only the path tracer shows of a material, as glTF's extensions have it. Lengths are in the file's
/// units.
struct MaterialExtensions {
  /// A map's value multiplies the factor of its name.
  enum TextureSlot : std::uint8_t {
    kSpecular,
    kSpecularColour,
    kTransmission,
    kClearcoat,
    kClearcoatRoughness,
    kClearcoatNormal,
    kSheenColour,
    kSheenRoughness,
    kAnisotropy,
    kIridescence,
    kIridescenceThickness,
    kRoughness,
    kMetallic,
    kNormal,
    kGlossiness,  ///< Of the specular-glossiness model, whose colour is in kSpecularColour.
  };

  enum class Volume : std::uint8_t { ThinWalled, Solid, SolidIfClosed };

  // In place of the material's own, where other methods do not use what the file says.
  std::optional<float> roughness;
  std::optional<float> metallic;
  std::optional<float> transmission;
  std::optional<glm::vec3> colour;
  std::optional<glm::vec3> transmissionColour;  ///< Else the surface's.

  float ior = 1.5F;
  float dispersion = 0;  ///< 20 over the Abbe number.
  float specular = 1;
  glm::vec3 specularColour{1};
  Volume volume = Volume::ThinWalled;
  glm::vec3 absorption{0};  ///< For each unit of length.
  float clearcoat = 0;
  float clearcoatRoughness = 0;
  float clearcoatNormalStrength = 1;
  glm::vec3 sheenColour{0};
  float sheenRoughness = 0;
  float anisotropy = 0;
  float anisotropyRotation = 0;  ///< Radians from the tangent.
  float iridescence = 0;
  float iridescenceIor = 1.3F;
  glm::vec2 iridescenceThickness{100, 400};  ///< Nanometres, where its map is 0 and 1.

  std::vector<std::pair<TextureSlot, TextureMap>> maps;

  static constexpr bool isColour(TextureSlot map) { return map == kSpecularColour || map == kSheenColour; }
};

struct Material {
  std::string name;
  std::optional<glm::vec3> diffuse;  ///< Linear.
  TextureMap colourMap;
  TextureMap opacityMap;
  AlphaMode alphaMode = AlphaMode::Unstated;
  float alphaCutoff =
      0.5F;  ///< Where the alpha of the map times that of the vertices is less, there is a hole.

  bool opacityMapMayBeInverted =
      false;  ///< So its opacity map cuts holes by brightness only if it is plainly a mask.
  bool multipliesColourSources =
      false;                  ///< Its colour, even if black, its texture and vertex colours multiply.
  bool mayBePixelArt = true;  ///< The file does not say how its textures are magnified.
  bool alphaScalesSpecular =
      false;  ///< Else glass is a whole pane, which reflects in full however clear it is.
  bool isUnlit = false;
  bool isSingleSided = false;
  std::optional<std::uint32_t> udimParent;  ///< The material of the file, if this is one of its UDIM tiles.

  // resolveOpacity() works these out, and Surface::opacity() applies them.
  bool isGlass = false;      ///< Only under --transparency. It is blended over what lies behind.
  bool isInvisible = false;  ///< Its alpha leaves nothing of it.
  bool hasHolesInColourMap = false;
  bool hasVertexAlpha = false;
  bool isPaintedShadow = false;  ///< A dark, fading sheet under the model, which stands for a shadow.
  bool isFadingFloor = false;    ///< Such a sheet of any colour, if it is much wider than the model.

  // glTF's metallic-roughness model. The defaults are a plastic, for formats that have no such thing.
  float metallic = 0;
  float roughness = 0.45F;
  std::optional<float> glassRoughness = 0.1F;  ///< In place of that, if it is glass.
  glm::vec3 emission{0};
  glm::vec3 specularTint{1};
  glm::vec3 sheen{0};
  float normalStrength = 1;
  float opacity = 1;
  float transmission = 0;
  TextureMap metallicRoughnessMap;  ///< Roughness in green, and metal in blue.
  TextureMap normalMap;
  TextureMap emissionMap;
  TextureMap transmissionMap;  ///< Its red channel multiplies `transmission`. It is read only for glass.
  Features unreadMaps = 0;     ///< The kinds of map that the file gives it, and that a plain GLB would lack.
  std::shared_ptr<MaterialExtensions> extensions;  ///< Null unless they were asked for.

  /// What a texture or vertex colours are multiplied by. Exporters write a black colour, or none, beside
  /// those that are meant to show as they are.
  [[nodiscard]] glm::vec3 tint() const {
    return diffuse && (multipliesColourSources || *diffuse != glm::vec3(0)) ? *diffuse : glm::vec3(1);
  }

  /// The map that cuts holes into the surface, or null.
  [[nodiscard]] const TextureMap* cutOutMap() const {
    if (opacityMap.texture) return &opacityMap;
    return hasHolesInColourMap ? &colourMap : nullptr;
  }

  /// Whether alpha is how much of the surface is there, and not only whether.
  [[nodiscard]] bool isAlphaBlended() const { return isGlass && alphaMode == AlphaMode::Blend; }

  /// Whether all of it is there in full.
  [[nodiscard]] bool isOpaque() const {
    return !isGlass && !isInvisible && !hasVertexAlpha && cutOutMap() == nullptr;
  }

  [[nodiscard]] bool hasTextures() const {
    return std::ranges::any_of(maps(), [](const TextureMap* map) { return map->texture != nullptr; });
  }

  [[nodiscard]] std::vector<const TextureMap*> maps() const {
    std::vector<const TextureMap*> all = {&colourMap, &opacityMap,  &metallicRoughnessMap,
                                          &normalMap, &emissionMap, &transmissionMap};
    for (std::size_t i = 0; extensions && i < extensions->maps.size(); ++i)
      all.push_back(&extensions->maps[i].second);
    return all;
  }
};

}  // namespace ssao
