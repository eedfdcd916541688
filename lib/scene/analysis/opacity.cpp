#include "scene/analysis/opacity.h"

#include <algorithm>

#include "core/image/pixels.h"
#include "scene/geometry/aabb.h"
#include "scene/materials/sampling.h"

namespace ssao {
namespace {

/// Below this alpha, a surface is visibly translucent.
constexpr float kTranslucentAlpha = 224.0F / 255;

bool statesAlpha(const Material& material) {
  return material.alphaMode == AlphaMode::Mask || material.alphaMode == AlphaMode::Blend;
}

bool isHorizontalSheet(const Aabb& box) {
  return box.extent().y <= 0.01 * box.diagonal();
}

/// Statistics of the faces that use one material.
struct MaterialUsage {
  Aabb box;
  float minAlpha = 1;  ///< The lowest vertex alpha.
  float maxAlpha = 0;  ///< The highest vertex alpha.
  std::size_t corners = 0;
  std::size_t translucentCorners = 0;
  float brightest = 0;  ///< The largest linear channel of any vertex colour.
};

std::vector<MaterialUsage> measureMaterialUsage(const Polygons& polygons,
                                                const std::vector<Aabb>& instanceBounds) {
  std::vector<MaterialUsage> all(instanceBounds.size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i].box = instanceBounds[i];
  polygons.forEachState([&](const FaceState& state, std::span<const std::uint32_t> corners) {
    MaterialUsage& usage = all[state.material];
    usage.corners += corners.size();
    for (const std::uint32_t vertex : corners) {
      const float alpha = polygons.alphas.empty() ? 1 : polygons.alphas[vertex];
      usage.box.add(polygons.positions[vertex]);
      usage.minAlpha = std::min(usage.minAlpha, alpha);
      usage.maxAlpha = std::max(usage.maxAlpha, alpha);
      usage.translucentCorners += alpha < kTranslucentAlpha ? 1 : 0;
      const glm::u8vec4 colour = vertex < polygons.colours.size() ? polygons.colours[vertex] : glm::u8vec4(0);
      usage.brightest =
          std::max(usage.brightest, colour.a > 0 ? toLinear(std::max({colour.r, colour.g, colour.b})) : 1);
    }
  });
  return all;
}

/// Returns whether a blended texture has real translucent areas. Leaves and hair are blended too, but are
/// translucent only along narrow rims, and look best as cut-outs.
bool isTranslucent(const Texture& texture) {
  // A rim may be a little wider than an antialiased edge: this many texels, or this fraction of the image.
  constexpr double kMaxRimTexels = 4;
  constexpr double kMaxRimFraction = 0.015;
  const Image& image = texture.image;
  const auto& rgba = std::get<Image::Bytes>(image.samples);
  const std::size_t row = std::size_t{4} * image.width;
  std::size_t translucent = 0;
  std::size_t solid = 0;
  std::size_t outline = 0;  // The length of the cut-out's outline, in texel edges.
  for (std::size_t i = 3; i < rgba.size(); i += 4) {
    if (rgba[i] >= toByte(kClearAlpha)) ++(rgba[i] < toByte(kTranslucentAlpha) ? translucent : solid);
    // The top bit of alpha changes where the outline passes to the left of a texel, or above it.
    if (i >= row) outline += ((rgba[i] ^ rgba[i - 4]) >> 7U) + ((rgba[i] ^ rgba[i - row]) >> 7U);
  }
  const double rim = std::max(kMaxRimTexels, kMaxRimFraction * std::min(image.width, image.height));
  return 2 * translucent > solid ||
         (outline > 0 && static_cast<double>(translucent) > rim * static_cast<double>(outline));
}

/// Returns the alpha-weighted mean of each texel's largest linear channel.
double computeMeanBrightness(const Texture& texture) {
  const auto& rgba = std::get<Image::Bytes>(texture.image.samples);
  double sum = 0;
  double weight = 0;
  for (std::size_t i = 0; i < rgba.size(); i += 4) {
    sum += toLinear(std::max({rgba[i], rgba[i + 1], rgba[i + 2]})) * static_cast<float>(rgba[i + 3]);
    weight += rgba[i + 3];
  }
  return weight > 0 ? sum / weight : 0;
}

/// Returns whether a material forms a horizontal sheet that fades to nothing and lies under `others`, the
/// rest of the model. Only glTF has blending, so Y is up.
bool isFadingSheet(const Material& material, const MaterialUsage& usage, const Aabb& others) {
  constexpr double kBottomFraction = 0.05;  // Of the height of the rest, since feet often sink in a little.
  const Texture* texture = material.colourMap.texture.get();
  const bool fades = usage.minAlpha * (texture != nullptr ? texture->minAlpha : 1) < kClearAlpha;
  return material.alphaMode == AlphaMode::Blend && fades && material.transmission == 0 && !others.isEmpty() &&
         isHorizontalSheet(usage.box) &&
         usage.box.max.y <= others.min.y + kBottomFraction * others.extent().y;
}

bool isAsDarkAsShadow(const Material& material, const MaterialUsage& usage) {
  constexpr double kMaxShadowBrightness = 0.06;  // About 70 in sRGB.
  const Texture* texture = material.colourMap.texture.get();
  const glm::vec3 tint = material.tint();
  const double textureBrightness = texture != nullptr ? computeMeanBrightness(*texture) : 1;
  return std::max({tint.r, tint.g, tint.b}) * usage.brightest * textureBrightness < kMaxShadowBrightness;
}

void resolveMaterialOpacity(Material& material, const MaterialUsage& usage, bool transparency) {
  const Texture* texture = material.colourMap.texture.get();

  const float minTextureAlpha = texture != nullptr ? texture->minAlpha : 1;
  // Outside glTF, a material with transmission is a refracting solid, which only the path tracer can show.
  material.isGlass =
      transparency && (material.opacity < 1 || (material.transmission > 0 && material.alphaScalesSpecular));
  material.hasHolesInColourMap = minTextureAlpha < 1;
  if (!statesAlpha(material)) return;

  material.hasVertexAlpha = usage.minAlpha < 1;
  if (material.alphaMode == AlphaMode::Blend) {
    const bool hasTranslucentVertices = 3 * usage.translucentCorners > usage.corners;
    material.isGlass =
        material.isGlass || (transparency && (material.isPaintedShadow || hasTranslucentVertices ||
                                              (minTextureAlpha < 1 && isTranslucent(*texture))));
    // A cut-out's test leaves out the opacity factor, so the factor is folded into the cutoff.
    if (!material.isGlass && material.opacity > 0) material.alphaCutoff /= material.opacity;
    const bool cuts = !material.isGlass && minTextureAlpha * usage.minAlpha < material.alphaCutoff;
    material.hasHolesInColourMap = material.hasHolesInColourMap && cuts;
    material.hasVertexAlpha = material.hasVertexAlpha && (cuts || material.isGlass);
  }
  const float maxAlpha = usage.maxAlpha * (texture != nullptr ? texture->maxAlpha : 1);
  material.isInvisible =
      material.opacity == 0 || maxAlpha < (material.isAlphaBlended() ? kClearAlpha : material.alphaCutoff);
}

void makeSolid(Material& material) {
  material.alphaMode = AlphaMode::Opaque;
  material.opacity = 1;
  material.alphaCutoff = Material().alphaCutoff;
  material.isGlass = material.isInvisible = material.hasHolesInColourMap = material.hasVertexAlpha = false;
}

}  // namespace

void resolveOpacity(const Polygons& polygons, const std::vector<Aabb>& instanceBounds, bool transparency,
                    std::vector<Material>& materials) {
  constexpr double kMinFloorGrowth = 1.3;  // A fading floor enlarges the model's diagonal by more than this.
  const bool anyStatesAlpha = std::any_of(materials.begin(), materials.end(), statesAlpha);
  const std::vector<MaterialUsage> usage = anyStatesAlpha ? measureMaterialUsage(polygons, instanceBounds)
                                                          : std::vector<MaterialUsage>(materials.size());

  Aabb standingBounds;  // The bounds of all materials that are not a horizontal sheet.
  for (const MaterialUsage& materialUsage : usage) {
    if (!isHorizontalSheet(materialUsage.box)) standingBounds = standingBounds.unionWith(materialUsage.box);
  }
  bool isAnyVisible = !anyStatesAlpha;
  for (std::size_t i = 0; i < materials.size(); ++i) {
    Material& material = materials[i];
    const bool fades = isFadingSheet(material, usage[i], standingBounds);
    material.isPaintedShadow = fades && isAsDarkAsShadow(material, usage[i]);
    material.isFadingFloor = fades && standingBounds.unionWith(usage[i].box).diagonal() >
                                          kMinFloorGrowth * standingBounds.diagonal();
    resolveMaterialOpacity(material, usage[i], transparency);
    isAnyVisible =
        isAnyVisible || (usage[i].corners > 0 && !material.isInvisible && !material.isPaintedShadow);
  }
  for (Material& material : materials) {
    if (!isAnyVisible && material.isInvisible) makeSolid(material);
  }
}

float minOpacityInGBuffer(const Material& material, bool includesGlass, bool hasGround) {
  constexpr float kNever = 2;
  if (material.isInvisible) return kNever;
  if (!material.isGlass) return 1;
  if (material.isPaintedShadow && (includesGlass || hasGround)) return kNever;
  if (includesGlass) return kClearAlpha * material.opacity;
  return material.opacity == 1 && material.transmission == 0 ? kSolidAlpha : kNever;
}

}  // namespace ssao
