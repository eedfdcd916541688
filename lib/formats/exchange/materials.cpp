#include "formats/exchange/materials.h"

#include <fmt/format.h>

#include "core/base/encoding.h"

namespace ssao::exchange {
namespace {

/// Clamps `value` to the range from 0 to `maximum`. NaN becomes 0.
float clampFromZero(float value, float maximum) {
  return value > 0 ? std::min(value, maximum) : 0;
}

glm::vec3 clampFromZero(const glm::vec3& colour, float maximum) {
  return {clampFromZero(colour.r, maximum), clampFromZero(colour.g, maximum),
          clampFromZero(colour.b, maximum)};
}

}  // namespace

MaterialConverter::MaterialConverter(protocol::Scene& scene, std::filesystem::path folder,
                                     const ReadContext& context)
    : folder_(std::move(folder)), context_(context) {
  for (std::string& image : scene.images)
    images_.push_back(std::make_shared<const std::string>(std::move(image)));
}

std::uint32_t MaterialConverter::findOrAdd(const protocol::Scene& scene, std::uint32_t material,
                                           Asset& contents) {
  const auto [entry, isNew] = indices_.try_emplace(material, contents.materials.size());
  if (isNew) contents.materials.push_back(convert(scene.materials[material], contents.materials.size()));
  return entry->second;
}

Material MaterialConverter::convert(const protocol::Material& source, std::size_t index) const {
  Material material;
  material.name = source.name.empty() ? fmt::format("material {}", index) : toUtf8(source.name);
  if (context_.settings.noMaterials) return material;
  if (source.colour.r >= 0) material.diffuse = clampFromZero(source.colour, 1);
  material.emission = clampFromZero(source.emission, 1e6F);
  material.opacity = clampFromZero(source.opacity, 1);
  if (source.metallic >= 0) material.metallic = clampFromZero(source.metallic, 1);
  if (source.roughness >= 0) material.roughness = clampFromZero(source.roughness, 1);
  material.colourMap = convert(source.colourMap);
  // If one image is both the colour map and the opacity map, only its alpha is meant, never its brightness.
  if (source.opacityMap.name != source.colourMap.name) material.opacityMap = convert(source.opacityMap);
  if (!source.opacityMap.name.empty()) material.opacity = 1;
  if (material.opacity < 1) {
    // These formats say nothing about their glass except how opaque it is, so it is taken to be smooth and
    // colourless.
    material.roughness = 0;
    material.transmissionColour = glm::vec3(1);
  }
  material.opacityMapMayBeInverted = true;
  if (source.ignoresAlpha != 0) material.alphaMode = AlphaMode::Opaque;
  material.normalMap = convert(source.normalMap);
  material.emissionMap = convert(source.emissionMap);
  // A texture replaces the colour. If the texture is missing, the colour is kept, unless it is a black
  // placeholder.
  const TextureMap& map = material.colourMap;
  if (map.embedded || !map.file.empty() || (!map.name.empty() && material.diffuse == glm::vec3(0)))
    material.diffuse.reset();
  return material;
}

TextureMap MaterialConverter::convert(const protocol::TextureRef& source) const {
  TextureMap map;
  map.name = source.name;
  if (map.name.empty()) return map;
  const glm::dvec2 scale = source.scale;
  map.scale = validUvOrZero(scale * std::cos(double{source.rotation}));
  map.shear = validUvOrZero(glm::dvec2(-scale.y, scale.x) * std::sin(double{source.rotation})) + 0.0F;
  map.offset = validUvOrZero(source.offset);
  for (std::size_t axis = 0; axis < 2; ++axis) map.wrap[axis] = static_cast<Wrap>(source.wrap[axis] % 3);
  if (source.image < images_.size()) {
    map.embedded = images_[source.image];
  } else if (const auto file =
                 context_.finder.find(map.name, {folder_, folder_ / "..", folder_ / "../materials"})) {
    map.file = *file;
  } else {
    map.problem = fmt::format("texture '{}' {}", excerpt(map.name), context_.finder.failureReason());
  }
  return map;
}

}  // namespace ssao::exchange
