#include "scene/materials/texture_evaluator.h"
#include <glm/geometric.hpp>

namespace ssao {

glm::vec3 untexturedColour(const Material& material, const SurfaceSettings& surface) {
  return material.diffuse.value_or(glm::vec3(surface.color[0], surface.color[1], surface.color[2]));
}

std::optional<glm::vec3> findUniformColour(const Model& model, const SurfaceSettings& surface) {
  if (!model.mesh.colours.empty()) return std::nullopt;
  const glm::vec3 first = untexturedColour(model.materials[model.mesh.parts.front().material], surface);
  for (const MeshPart& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    if ((material.colourMap.texture && !model.mesh.texcoords.empty()) || material.isUnlit ||
        untexturedColour(material, surface) != first)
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

glm::vec3 emissionFactor(const Mesh& mesh, const Material& material) {
  // If the emission map cannot be sampled, its factor alone must not make the whole surface glow.
  const bool isMissing =
      !material.emissionMap.name.empty() && !Surface{mesh, material, 0, {}}.hasTexture(material.emissionMap);
  return isMissing ? glm::vec3(0) : material.emission;
}

std::optional<TextureFilter> TextureEvaluator::findFixedFilter(const Material& material,
                                                               const TextureMap& map) const {
  constexpr int kMaxPixelArtSide = 64;
  if (settings_.textureFilter != TextureFilter::Auto) return settings_.textureFilter;
  const int side = std::max(map.texture->image.width, map.texture->image.height);
  if (!material.mayBePixelArt || side > kMaxPixelArtSide) return TextureFilter::Anisotropic;
  return std::nullopt;
}

TextureFilter TextureEvaluator::chooseFilter(const Material& material, const TextureMap& map,
                                             const UvFootprint& texcoords) const {
  if (const auto fixed = findFixedFilter(material, map)) return *fixed;
  const int side = std::max(map.texture->image.width, map.texture->image.height);
  const float step = std::max(glm::length(map.transformVector(texcoords.duvdx)),
                              glm::length(map.transformVector(texcoords.duvdy)));
  // A small texture that is magnified is taken for pixel art.
  return step * static_cast<float>(side) < 1 ? TextureFilter::Nearest : TextureFilter::Anisotropic;
}

glm::vec4 TextureEvaluator::sampleMap(const Surface& surface, const TextureMap& map) const {
  if (!surface.hasTexture(map)) return glm::vec4(1);
  const UvFootprint texcoords = surface.texcoords(map);
  return mipmaps_.sample(map, texcoords, chooseFilter(surface.material, map, texcoords));
}

glm::vec3 TextureEvaluator::evaluateAlbedo(const Surface& surface) const {
  const auto& [mesh, material, triangle, barycentrics] = surface;
  const auto [textured, hasColours] = findColourSources(mesh, material);
  glm::vec3 tint = material.tint();
  if (textured) tint *= glm::vec3(sampleMap(surface, material.colourMap));
  const glm::vec3 withoutVertexColour = textured ? tint : untexturedColour(material, settings_);
  if (!hasColours) return withoutVertexColour;
  const glm::vec3 cornerWeights(1 - barycentrics.uv.x - barycentrics.uv.y, barycentrics.uv);
  glm::vec4 colour(0);
  for (int corner = 0; corner < 3; ++corner) {
    const glm::u8vec4 stored = mesh.colours[mesh.vertexIndices(triangle)[corner]];
    colour += cornerWeights[corner] *
              glm::vec4(toLinear(stored.r), toLinear(stored.g), toLinear(stored.b), stored.a / 255.0F);
  }
  // A vertex that has no colour has alpha 0.
  return tint * glm::vec3(colour) + withoutVertexColour * (1 - colour.a);
}

float TextureEvaluator::evaluateOpacity(const Surface& surface, unsigned ditherRank) const {
  const Material& material = surface.material;
  return surface.opacity([&](const TextureMap& map) {
    if (material.isAlphaBlended()) return sampleMap(surface, map).a;
    const UvFootprint texcoords = surface.texcoords(map);
    return mipmaps_.sampleCutOutAlpha(material, texcoords, ditherRank,
                                      chooseFilter(material, map, texcoords));
  });
}

glm::vec3 TextureEvaluator::evaluateEmission(const Surface& surface) const {
  const glm::vec3 factor = emissionFactor(surface.mesh, surface.material);
  return factor == glm::vec3(0) ? factor
                                : factor * glm::vec3(sampleMap(surface, surface.material.emissionMap));
}

MaterialSample TextureEvaluator::evaluateMaterial(const Surface& surface, const glm::vec3& toEye,
                                                  const glm::vec3& normal, const glm::vec3& albedo) const {
  const Material& material = surface.material;
  const glm::vec4 metallicRoughness = sampleMap(surface, material.metallicRoughnessMap);
  MaterialSample result = {.normal = normal,
                           .colour = albedo,
                           .emission = evaluateEmission(surface),
                           .metallic = material.metallic * metallicRoughness.b,
                           .roughness = std::min(material.roughness * metallicRoughness.g, 1.0F)};
  if (!surface.hasTexture(material.normalMap)) return result;

  const glm::dmat3 frame = surface.tangentFrame(material.normalMap, normal);
  // Seen from behind, a bump is a dent.
  const bool isBack = glm::dot(surface.mesh.areaVector(surface.triangle), glm::dvec3(toEye)) < 0;
  const double strength = material.normalStrength * (isBack ? -1.0 : 1.0);
  const glm::dvec3 tangentSpace = glm::dvec3(sampleMap(surface, material.normalMap)) * 2.0 - 1.0;
  const glm::dvec3 mapped = glm::normalize(
      (frame[0] * tangentSpace.x + frame[1] * tangentSpace.y) * strength + frame[2] * tangentSpace.z);
  if (std::isfinite(mapped.x + mapped.y + mapped.z)) result.normal = mapped;
  return result;
}

}  // namespace ssao
