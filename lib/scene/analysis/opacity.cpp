#include "scene/analysis/opacity.h"

#include <algorithm>

#include "core/image/pixels.h"
#include "scene/geometry/box.h"
#include "scene/materials/sampling.h"

namespace ssao {
namespace {

/// With less alpha, one can see through a surface.
constexpr float kTranslucentAlpha = 224.0F / 255;

bool statesAlpha(const Material& material) {
  return material.alphaMode == AlphaMode::Mask || material.alphaMode == AlphaMode::Blend;
}

bool isLevel(const Box& box) {
  return box.extent().y <= 0.01 * box.diagonal();
}

/// What the faces of one material are like.
struct Usage {
  Box box;
  float leastAlpha = 1;  ///< Of their vertices.
  float mostAlpha = 0;
  std::size_t corners = 0;
  std::size_t translucentCorners = 0;
  float brightest = 0;  ///< The largest linear value of their vertex colours.
};

std::vector<Usage> findUsage(const Polygons& polygons, std::size_t materialCount) {
  std::vector<Usage> all(materialCount);
  polygons.forEachState([&](const FaceState& state, std::span<const std::uint32_t> corners) {
    Usage& usage = all[state.material];
    usage.corners += corners.size();
    for (const std::uint32_t vertex : corners) {
      const float alpha = polygons.alphas.empty() ? 1 : polygons.alphas[vertex];
      usage.box.add(polygons.positions[vertex]);
      usage.leastAlpha = std::min(usage.leastAlpha, alpha);
      usage.mostAlpha = std::max(usage.mostAlpha, alpha);
      usage.translucentCorners += alpha < kTranslucentAlpha ? 1 : 0;
      const glm::u8vec4 colour = vertex < polygons.colours.size() ? polygons.colours[vertex] : glm::u8vec4(0);
      usage.brightest =
          std::max(usage.brightest, colour.a > 0 ? toLinear(std::max({colour.r, colour.g, colour.b})) : 1);
    }
  });
  polygons.repeats.forEachCopy([&](const Repeats::Showing& copy, const Repeats::Stretch& stretch) {
    all[stretch.material].box = all[stretch.material].box.with(copy.box);
  });
  return all;
}

/// Leaves and hair are blended too, but only along narrow rims, and do best as cut-outs.
bool isTranslucent(const Texture& texture) {
  // Wider than the antialiasing of a drawn edge, in texels and as a share of the image.
  constexpr double kWidestRim = 4;
  constexpr double kWidestRimShare = 0.015;
  const Image& image = texture.image;
  const auto& rgba = std::get<Image::Bytes>(image.samples);
  const std::size_t row = std::size_t{4} * image.width;
  std::size_t translucent = 0;
  std::size_t solid = 0;
  std::size_t outline = 0;  // Of the cut-out, in sides of texels.
  for (std::size_t i = 3; i < rgba.size(); i += 4) {
    if (rgba[i] >= toByte(kClearAlpha)) ++(rgba[i] < toByte(kTranslucentAlpha) ? translucent : solid);
    if (i >= row) outline += ((rgba[i] ^ rgba[i - 4]) >> 7U) + ((rgba[i] ^ rgba[i - row]) >> 7U);
  }
  const double rim = std::max(kWidestRim, kWidestRimShare * std::min(image.width, image.height));
  return 2 * translucent > solid ||
         (outline > 0 && static_cast<double>(translucent) > rim * static_cast<double>(outline));
}

/// The mean of each texel's largest linear value, weighted by its alpha.
double brightnessOf(const Texture& texture) {
  const auto& rgba = std::get<Image::Bytes>(texture.image.samples);
  double sum = 0;
  double weight = 0;
  for (std::size_t i = 0; i < rgba.size(); i += 4) {
    sum += toLinear(std::max({rgba[i], rgba[i + 1], rgba[i + 2]})) * static_cast<float>(rgba[i + 3]);
    weight += rgba[i + 3];
  }
  return weight > 0 ? sum / weight : 0;
}

/// Whether it is a level sheet under the rest of the model that fades to nothing. Only glTF has blending, so
/// Y is up.
bool isFadingSheet(const Material& material, const Usage& usage, const Box& others) {
  constexpr double kBottom = 0.05;  // Of the height of the rest, since feet often sink in a little.
  const Texture* texture = material.colourMap.texture.get();
  const bool fades = usage.leastAlpha * (texture != nullptr ? texture->leastAlpha : 1) < kClearAlpha;
  return material.alphaMode == AlphaMode::Blend && fades && material.transmission == 0 && !others.isEmpty() &&
         isLevel(usage.box) && usage.box.high.y <= others.low.y + kBottom * others.extent().y;
}

bool isAsDarkAsShadow(const Material& material, const Usage& usage) {
  constexpr double kDarkest = 0.06;  // About 70 in sRGB.
  const Texture* texture = material.colourMap.texture.get();
  const glm::vec3 tint = material.tint();
  return std::max({tint.r, tint.g, tint.b}) * usage.brightest *
             (texture != nullptr ? brightnessOf(*texture) : 1) <
         kDarkest;
}

void settle(Material& material, const Usage& usage, bool transparency) {
  const Texture* texture = material.colourMap.texture.get();

  const float least = texture != nullptr ? texture->leastAlpha : 1;
  material.isGlass = transparency && (material.opacity < 1 || material.transmission > 0);
  material.hasHolesInColourMap = least < 1;
  if (!statesAlpha(material)) return;

  material.hasVertexAlpha = usage.leastAlpha < 1;
  if (material.alphaMode == AlphaMode::Blend) {
    material.isGlass = material.isGlass || (transparency && (material.isPaintedShadow ||
                                                             3 * usage.translucentCorners > usage.corners ||
                                                             (least < 1 && isTranslucent(*texture))));
    if (!material.isGlass && material.opacity > 0) material.cutOff /= material.opacity;
    const bool cuts = !material.isGlass && least * usage.leastAlpha < material.cutOff;
    material.hasHolesInColourMap = material.hasHolesInColourMap && cuts;
    material.hasVertexAlpha = material.hasVertexAlpha && (cuts || material.isGlass);
  }
  const float most = usage.mostAlpha * (texture != nullptr ? texture->mostAlpha : 1);
  material.isAbsent = material.opacity == 0 || most < (material.blends() ? kClearAlpha : material.cutOff);
}

void makeSolid(Material& material) {
  material.alphaMode = AlphaMode::Opaque;
  material.opacity = 1;
  material.cutOff = Material().cutOff;
  material.isGlass = material.isAbsent = material.hasHolesInColourMap = material.hasVertexAlpha = false;
}

}  // namespace

void settleOpacity(const Polygons& polygons, bool transparency, std::vector<Material>& materials) {
  const bool anyStatesAlpha = std::any_of(materials.begin(), materials.end(), statesAlpha);
  const std::vector<Usage> usage =
      anyStatesAlpha ? findUsage(polygons, materials.size()) : std::vector<Usage>(materials.size());

  Box standing;  // All that is not one level sheet.
  for (const Usage& one : usage) {
    if (!isLevel(one.box)) standing = standing.with(one.box);
  }
  bool isAnyLeft = !anyStatesAlpha;
  for (std::size_t i = 0; i < materials.size(); ++i) {
    Material& material = materials[i];
    const bool fades = isFadingSheet(material, usage[i], standing);
    material.isPaintedShadow = fades && isAsDarkAsShadow(material, usage[i]);
    material.isFadingFloor = fades && standing.with(usage[i].box).diagonal() > 1.3 * standing.diagonal();
    settle(material, usage[i], transparency);
    isAnyLeft = isAnyLeft || (usage[i].corners > 0 && !material.isAbsent && !material.isPaintedShadow);
  }
  for (Material& material : materials) {
    if (!isAnyLeft && material.isAbsent) makeSolid(material);
  }
}

float leastOpacityDrawn(const Material& material, bool stopsAtGlass, bool hasGround) {
  constexpr float kNever = 2;
  if (material.isAbsent) return kNever;
  if (!material.isGlass) return 1;
  if (material.isPaintedShadow && (stopsAtGlass || hasGround)) return kNever;
  if (stopsAtGlass) return kClearAlpha * material.opacity;
  return material.opacity == 1 && material.transmission == 0 ? kSolidAlpha : kNever;
}

}  // namespace ssao
