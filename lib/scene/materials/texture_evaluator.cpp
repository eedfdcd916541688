#include "scene/materials/texture_evaluator.h"
#include <glm/geometric.hpp>

namespace ssao {

glm::vec3 untexturedColour(const Material& material, const SurfaceSettings& surface) {
  return material.diffuse.value_or(glm::vec3(surface.color[0], surface.color[1], surface.color[2]));
}

std::optional<glm::vec3> findUniformColour(const Model& model, const SurfaceSettings& surface) {
  const glm::vec3 first = untexturedColour(model.triangleMaterial(0), surface);
  bool isUniform = true;
  model.forEachPrototypePart(
      [&](const MeshInstance& instance, const MeshPart& /*part*/, const Material& material) {
        const ColourSources sources = findColourSources(*instance.mesh, material);
        isUniform &= !instance.isGround && !sources.texture && !sources.vertices && !material.isUnlit &&
                     untexturedColour(material, surface) == first;
      });
  return isUniform ? std::optional(first) : std::nullopt;
}

bool isOpaque(const Model& model) {
  return std::ranges::all_of(model.materials, &Material::isOpaque);
}

bool hasGlass(const Model& model) {
  return std::ranges::any_of(model.materials, &Material::isGlass);
}

glm::vec3 emissionFactor(const Mesh& mesh, const Material& material) {
  // If the emission map cannot be sampled, its factor alone must not make the whole surface glow.
  const bool isMissing = !material.emissionMap.name.empty() && !canSample(mesh, material.emissionMap);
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
  const auto& [instance, mesh, material, triangle, barycentrics] = surface;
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

BaseLayer TextureEvaluator::evaluateBaseLayer(const Surface& surface) const {
  const Material& material = surface.material;
  const glm::vec4 packed = sampleMap(surface, material.metallicRoughnessMap);
  BaseLayer layer = {.metallic = material.metallic * packed.b, .roughness = material.roughness * packed.g};
  for (const auto& [slot, map] : material.furtherMaps) {
    // Separate maps are read from the same channels, since they may still be one packed image.
    if (slot == MapSlot::Roughness) layer.roughness *= sampleMap(surface, map).g;
    if (slot == MapSlot::Metallic) layer.metallic *= sampleMap(surface, map).b;
    if (slot == MapSlot::Glossiness) layer.roughness = 1 - (1 - layer.roughness) * sampleMap(surface, map).a;
  }
  layer.roughness = std::min(layer.roughness, 1.0F);
  return layer;
}

MaterialSample TextureEvaluator::evaluateMaterial(const Surface& surface, const glm::vec3& toEye,
                                                  const glm::vec3& normal, const glm::vec3& albedo) const {
  const Material& material = surface.material;
  const auto [metallic, roughness] = evaluateBaseLayer(surface);
  MaterialSample result = {.normal = normal,
                           .colour = material.metalColour.value_or(albedo),
                           .emission = evaluateEmission(surface),
                           .metallic = metallic,
                           .roughness = roughness};
  if (!surface.hasTexture(material.normalMap)) return result;

  const glm::dmat3 frame = surface.tangentFrame(material.normalMap, normal);
  // Seen from behind, a bump is a dent.
  const bool isBack = glm::dot(surface.areaVector(), glm::dvec3(toEye)) < 0;
  const glm::dvec3 tangentSpace = decodeTangentNormal(
      sampleMap(surface, material.normalMap), isBack ? -material.normalStrength : material.normalStrength);
  const glm::dvec3 mapped = glm::normalize(frame * tangentSpace);
  if (std::isfinite(mapped.x + mapped.y + mapped.z)) result.normal = mapped;
  return result;
}

}  // namespace ssao
