#include "scene/materials/paint.h"
#include <glm/geometric.hpp>

namespace ssao {

glm::vec3 plainColour(const Material& material, const SurfaceSettings& surface) {
  return material.diffuse.value_or(glm::vec3(surface.color[0], surface.color[1], surface.color[2]));
}

std::optional<glm::vec3> uniformColour(const Model& model, const SurfaceSettings& surface) {
  if (!model.mesh.colours.empty()) return std::nullopt;
  const glm::vec3 first = plainColour(model.materials[model.mesh.parts.front().material], surface);
  for (const Part& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    if ((material.colourMap.texture && !model.mesh.texcoords.empty()) || material.isUnlit ||
        plainColour(material, surface) != first)
      return std::nullopt;
  }
  return first;
}

bool isOpaque(const Model& model) {
  return std::ranges::all_of(model.materials, &Material::isOpaque);
}

bool hasGlass(const Model& model) {
  return std::ranges::any_of(model.materials, &Material::isGlass);
}

glm::vec3 glowOf(const Mesh& mesh, const Material& material) {
  // An emissive map that has no place on the surface must not make all of it glow.
  const bool isLost =
      !material.emissionMap.name.empty() && !Surface{mesh, material, 0, {}}.has(material.emissionMap);
  return isLost ? glm::vec3(0) : material.emission;
}

std::optional<TextureFilter> Paint::fixedFilterFor(const Material& material, const TextureMap& map) const {
  constexpr int kLargestPixelArt = 64;
  if (settings_.textureFilter != TextureFilter::Auto) return settings_.textureFilter;
  const int side = std::max(map.texture->image.width, map.texture->image.height);
  if (!material.mayBePixelArt || side > kLargestPixelArt) return TextureFilter::Anisotropic;
  return std::nullopt;
}

TextureFilter Paint::filterFor(const Material& material, const TextureMap& map,
                               const Footprint& texcoords) const {
  if (const auto fixed = fixedFilterFor(material, map)) return *fixed;
  const int side = std::max(map.texture->image.width, map.texture->image.height);
  const float step =
      std::max(glm::length(map.transform(texcoords.across)), glm::length(map.transform(texcoords.up)));
  return step * static_cast<float>(side) < 1 ? TextureFilter::Nearest : TextureFilter::Anisotropic;
}

glm::vec4 Paint::read(const Surface& surface, const TextureMap& map) const {
  if (!surface.has(map)) return glm::vec4(1);
  const Footprint texcoords = surface.texcoords(map);
  return mipmaps_.sample(map, texcoords, filterFor(surface.material, map, texcoords));
}

glm::vec3 Paint::albedoOf(const Surface& surface) const {
  const auto& [mesh, material, triangle, weights] = surface;
  const auto [textured, hasColours] = colourSourcesOf(mesh, material);
  glm::vec3 tint = material.tint();
  if (textured) tint *= glm::vec3(read(surface, material.colourMap));
  const glm::vec3 plain = textured ? tint : plainColour(material, settings_);
  if (!hasColours) return plain;
  const glm::vec3 shares(1 - weights.at.x - weights.at.y, weights.at);
  glm::vec4 colour(0);
  for (int corner = 0; corner < 3; ++corner) {
    const glm::u8vec4 stored = mesh.colours[mesh.verticesOf(triangle)[corner]];
    colour += shares[corner] *
              glm::vec4(toLinear(stored.r), toLinear(stored.g), toLinear(stored.b), stored.a / 255.0F);
  }
  return tint * glm::vec3(colour) + plain * (1 - colour.a);
}

float Paint::opacityOf(const Surface& surface, unsigned ditherRank) const {
  const Material& material = surface.material;
  return surface.opacity([&](const TextureMap& map) {
    if (material.blends()) return read(surface, map).a;
    const Footprint texcoords = surface.texcoords(map);
    return mipmaps_.cutOutAlpha(material, texcoords, ditherRank, filterFor(material, map, texcoords));
  });
}

glm::vec3 Paint::emissionOf(const Surface& surface) const {
  const glm::vec3 glow = glowOf(surface.mesh, surface.material);
  return glow == glm::vec3(0) ? glow : glow * glm::vec3(read(surface, surface.material.emissionMap));
}

MaterialSample Paint::sample(const Surface& surface, const glm::vec3& toEye, const glm::vec3& normal,
                             const glm::vec3& albedo) const {
  const Material& material = surface.material;
  const glm::vec4 metal = read(surface, material.metalMap);
  MaterialSample result = {normal, albedo, emissionOf(surface), material.metallic * metal.b,
                           std::min(material.roughness * metal.g, 1.0F)};
  if (!surface.has(material.normalMap)) return result;

  const glm::dmat3 frame = surface.tangentFrame(material.normalMap, normal);
  // Seen from behind, a bump is a dent.
  const bool isBack = glm::dot(surface.mesh.areaVector(surface.triangle), glm::dvec3(toEye)) < 0;
  const double strength = material.normalStrength * (isBack ? -1.0 : 1.0);
  const glm::dvec3 stored = glm::dvec3(read(surface, material.normalMap)) * 2.0 - 1.0;
  const glm::dvec3 mapped =
      glm::normalize((frame[0] * stored.x + frame[1] * stored.y) * strength + frame[2] * stored.z);
  if (std::isfinite(mapped.x + mapped.y + mapped.z)) result.normal = mapped;
  return result;
}

}  // namespace ssao
