#include "mesh/paint.h"
#include "mesh/opacity.h"

#include <glm/geometric.hpp>
#include <glm/mat2x2.hpp>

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
  return std::all_of(model.materials.begin(), model.materials.end(),
                     [](const Material& material) { return material.isOpaque(); });
}

bool hasGlass(const Model& model) {
  return std::any_of(model.materials.begin(), model.materials.end(),
                     [](const Material& material) { return material.isGlass; });
}

Footprint Paint::texcoordsAt(const TextureMap& map, std::uint32_t triangle, const Footprint& weights) const {
  const Mesh& mesh = model_.mesh;
  const auto& texcoords =
      map.usesSecondTexcoords && !mesh.secondTexcoords.empty() ? mesh.secondTexcoords : mesh.texcoords;
  const std::uint32_t* corners = &mesh.indices[std::size_t{3} * triangle];
  const glm::vec2 first = texcoords[corners[0]];
  const glm::mat2 edges(texcoords[corners[1]] - first, texcoords[corners[2]] - first);
  return {first + edges * weights.at, edges * weights.across, edges * weights.up};
}

TextureFilter Paint::filterFor(const Material& material, const TextureMap& map,
                               const Footprint& texcoords) const {
  constexpr int kLargestPixelArt = 64;
  if (surface_.textureFilter != TextureFilter::Auto) return surface_.textureFilter;
  // glTF says for itself how its textures are magnified.
  const int side = std::max(map.texture->image.width, map.texture->image.height);
  if (material.isLiteral || side > kLargestPixelArt) return TextureFilter::Anisotropic;
  const float step =
      std::max(glm::length(map.transform(texcoords.across)), glm::length(map.transform(texcoords.up)));
  return step * static_cast<float>(side) < 1 ? TextureFilter::Nearest : TextureFilter::Anisotropic;
}

glm::vec4 Paint::mapAt(const Material& material, const TextureMap& map, std::uint32_t triangle,
                       const Footprint& weights) const {
  if (!map.texture || model_.mesh.texcoords.empty()) return glm::vec4(1);
  const Footprint texcoords = texcoordsAt(map, triangle, weights);
  return mipmaps_.sample(map, texcoords, filterFor(material, map, texcoords));
}

glm::vec3 Paint::albedoAt(const Material& material, std::uint32_t triangle, const Footprint& weights) const {
  const Mesh& mesh = model_.mesh;
  const bool textured = isTextured(material);
  glm::vec3 tint = material.tint();
  if (textured) tint *= glm::vec3(mapAt(material, material.colourMap, triangle, weights));
  const glm::vec3 plain = textured ? tint : plainColour(material, surface_);
  if (mesh.colours.empty() || (textured && !material.isLiteral)) return plain;
  const glm::vec3 shares(1 - weights.at.x - weights.at.y, weights.at);
  glm::vec4 colour(0);
  for (int corner = 0; corner < 3; ++corner) {
    const glm::u8vec4 stored = mesh.colours[mesh.indices[std::size_t{3} * triangle + corner]];
    colour += shares[corner] *
              glm::vec4(toLinear(stored.r), toLinear(stored.g), toLinear(stored.b), stored.a / 255.0F);
  }
  return tint * glm::vec3(colour) + plain * (1 - colour.a);
}

float Paint::opacityAt(const Material& material, std::uint32_t triangle, const Footprint& weights,
                       unsigned ditherRank) const {
  return ssao::opacityAt(model_.mesh, material, triangle, weights.at, [&](const TextureMap& map) {
    if (material.blends()) return mapAt(material, map, triangle, weights).a;
    const Footprint texcoords = texcoordsAt(map, triangle, weights);
    return mipmaps_.cutOutAlpha(material, texcoords, ditherRank, filterFor(material, map, texcoords));
  });
}

}  // namespace ssao
