#include "formats/exchange/materials.h"

#include <fmt/format.h>

#include "core/base/encoding.h"
#include "core/base/srgb.h"
#include "core/base/text.h"
#include "formats/common/exporter.h"

namespace ssao::exchange {
namespace {

/// A NaN gives 0.
float within(float value, float most) {
  return value > 0 ? std::min(value, most) : 0;
}

glm::vec3 within(const glm::vec3& colour, float most) {
  return {within(colour.r, most), within(colour.g, most), within(colour.b, most)};
}

}  // namespace

MaterialReader::MaterialReader(handover::Scene& scene, std::filesystem::path folder, const Reading& reading)
    : folder_(std::move(folder)),
      reading_(reading),
      hasSrgbColours_(!scene.exporter.empty() && (reading.settings.kdSpace == KdSpace::Srgb ||
                                                  (reading.settings.kdSpace == KdSpace::Auto &&
                                                   exporterOf("# " + scene.exporter).writesSrgb))) {
  for (std::string& image : scene.images)
    images_.push_back(std::make_shared<const std::string>(std::move(image)));
}

std::uint32_t MaterialReader::indexOf(const handover::Scene& scene, std::uint32_t material,
                                      Contents& contents) {
  const auto [entry, isNew] = indices_.try_emplace(material, contents.materials.size());
  if (isNew) contents.materials.push_back(convert(scene.materials[material], contents));
  return entry->second;
}

Material MaterialReader::convert(const handover::Material& given, Contents& contents) const {
  Material material;
  material.name =
      given.name.empty() ? fmt::format("material {}", contents.materials.size()) : toUtf8(given.name);
  if (reading_.settings.noMaterials) return material;
  if (given.colour.r >= 0) {
    glm::vec3& colour = material.diffuse.emplace(within(given.colour, 1));
    for (int c = 0; c < 3 && hasSrgbColours_; ++c) colour[c] = static_cast<float>(srgbToLinear(colour[c]));
  }
  material.emission = within(given.emission, 1e6F);
  material.opacity = within(given.opacity, 1);
  if (given.metallic >= 0) material.metallic = within(given.metallic, 1);
  if (given.roughness >= 0) material.roughness = within(given.roughness, 1);
  const bool withSurfaceMaps = reading_.settings.withSurfaceMaps;
  material.colourMap = convert(given.colourMap, true, contents);
  // One image in both places means its alpha, and never its brightness.
  if (given.opacityMap.name != given.colourMap.name)
    material.opacityMap = convert(given.opacityMap, true, contents);
  if (!given.opacityMap.name.empty()) material.opacity = 1;
  material.mayBeClearWhereWhite = true;
  if (given.ignoresAlpha != 0) material.alphaMode = AlphaMode::Opaque;
  material.normalMap = convert(given.normalMap, withSurfaceMaps, contents);
  material.emissionMap = convert(given.emissionMap, withSurfaceMaps, contents);
  // A texture takes the place of the colour, which stands in for a lost one unless it is a black placeholder.
  const TextureMap& map = material.colourMap;
  if (map.embedded || !map.file.empty() || (!map.name.empty() && material.diffuse == glm::vec3(0)))
    material.diffuse.reset();
  return material;
}

TextureMap MaterialReader::convert(const handover::Map& given, bool isNeeded, Contents& contents) const {
  TextureMap map;
  map.name = given.name;
  if (map.name.empty()) return map;
  const glm::dvec2 scale = given.scale;
  map.scale = saneOrZero(scale * std::cos(double{given.turn}));
  map.turn = saneOrZero(glm::dvec2(-scale.y, scale.x) * std::sin(double{given.turn})) + 0.0F;
  map.offset = saneOrZero(given.offset);
  for (std::size_t axis = 0; axis < 2; ++axis) map.wrap[axis] = static_cast<Wrap>(given.wrap[axis] % 3);
  if (given.image < images_.size()) {
    map.embedded = images_[given.image];
  } else if (const auto file =
                 reading_.finder.find(map.name, {folder_, folder_ / "..", folder_ / "../materials"})) {
    map.file = *file;
  } else if (isNeeded) {
    addNew(contents.warnings, {fmt::format("texture '{}' {}", excerpt(map.name), reading_.finder.failure())});
  }
  return map;
}

}  // namespace ssao::exchange
