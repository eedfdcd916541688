#include "formats/obj/mtl_layers.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <numbers>

#include "scene/materials/colours.h"

namespace ssao {
namespace {

class MtlValues {
 public:
  explicit MtlValues(const MtlNumbers& numbers) : numbers_(numbers) {}

  [[nodiscard]] std::optional<float> number(std::string_view keyword, double max = 1) const {
    const auto found = numbers_.find(keyword);
    return found != numbers_.end() ? std::optional<float>(std::clamp(found->second[0], 0.0, max))
                                   : std::nullopt;
  }

  [[nodiscard]] std::optional<glm::vec3> colour(std::string_view keyword) const {
    const auto found = numbers_.find(keyword);
    if (found == numbers_.end()) return std::nullopt;
    const std::vector<double>& values = found->second;
    return glm::clamp(values.size() < 3 ? glm::dvec3(values[0]) : glm::dvec3(values[0], values[1], values[2]),
                      0.0, 1.0);
  }

 private:
  const MtlNumbers& numbers_;
};

/// Of glass, the exponent is seldom meant to frost it, and Kd seldom to tint it.
void addGlass(const MtlValues& keys, const Material& material, bool isFromBlender,
              MaterialExtensions& layers) {
  const auto illuminationModel = static_cast<int>(keys.number("illum", 100).value_or(2));
  const bool refracts = keys.number("ni", 4) > 1.001F;
  const std::optional<glm::vec3> filter = keys.colour("tf");
  const bool isFiltered = filter && maxComponent(*filter) > 0;
  if (isFromBlender && isFiltered && material.opacity == 1) {
    layers.transmission = filter->r;  // It writes its transmission weight there.
  } else if (material.opacity < 1 ||
             (!isFromBlender && refracts && (illuminationModel == 6 || illuminationModel == 7))) {
    layers.transmission = material.opacity < 1 ? 1 - material.opacity : 1;
    layers.transmissionColour = isFiltered ? *filter / maxComponent(*filter) : glm::vec3(1);
    layers.roughness = keys.number("pr").value_or(0);
    layers.specular = 1;
  }
  if (layers.transmission && refracts) layers.volume = MaterialExtensions::Volume::SolidIfClosed;
}

}  // namespace

bool isLayerKeyword(std::string_view keyword) {
  constexpr std::array kKeywords = {"ns", "ni", "ks", "ka",  "tf",    "illum", "pr",
                                    "pm", "ps", "pc", "pcr", "aniso", "anisor"};
  return std::ranges::count(kKeywords, keyword) > 0;
}

std::optional<MaterialExtensions::TextureSlot> layerMapForKeyword(std::string_view keyword,
                                                                  bool isFromBlender) {
  if (keyword == "map_pr" || (isFromBlender && keyword == "map_ns")) return MaterialExtensions::kRoughness;
  if (keyword == "map_pm" || (isFromBlender && (keyword == "map_refl" || keyword == "refl")))
    return MaterialExtensions::kMetallic;
  if (keyword == "norm" || (isFromBlender && keyword == "map_bump")) return MaterialExtensions::kNormal;
  return keyword == "map_ps" ? std::optional(MaterialExtensions::kSheenColour) : std::nullopt;
}

MaterialExtensions convertMtlLayers(const MtlNumbers& numbers, const Material& material,
                                    std::vector<std::pair<MaterialExtensions::TextureSlot, TextureMap>> maps,
                                    bool isFromBlender) {
  constexpr float kSheenRoughness = 0.5F;  // MTL has no key for it.
  const MtlValues keys(numbers);
  MaterialExtensions layers;
  layers.maps = std::move(maps);
  // Without a factor, a map shows as it is. So it does in Blender, whose factor is what the map replaced.
  const auto factor = [&](std::string_view keyword, MaterialExtensions::TextureSlot kind) {
    const bool hasMap =
        std::ranges::count(layers.maps, kind,
                           &std::pair<MaterialExtensions::TextureSlot, TextureMap>::first) > 0;
    return hasMap && (isFromBlender || !(keys.number(keyword) > 0)) ? 1 : keys.number(keyword);
  };
  layers.roughness = factor("pr", MaterialExtensions::kRoughness);
  layers.metallic = factor("pm", MaterialExtensions::kMetallic);
  const bool isPbr = layers.roughness || layers.metallic;
  if (const auto exponent = keys.number("ns", 1e6); exponent && !layers.roughness) {
    // The second is Phong's exponent as a microfacet slope: Walter et al., "Microfacet Models for Refraction"
    // (2007).
    layers.roughness = isFromBlender ? std::max(1 - std::sqrt(*exponent / 1000), 0.0F)
                                     : std::pow(2 / (*exponent + 2), 0.25F);
  }
  // Many exporters write an index of 1 for want of any.
  if (const float ior = keys.number("ni", 4).value_or(0); ior > 1.001F) layers.ior = ior;

  const auto illuminationModel = static_cast<int>(keys.number("illum", 100).value_or(2));
  const std::optional<glm::vec3> highlight = keys.colour("ks");
  if (!isPbr && (illuminationModel < 2 || highlight == glm::vec3(0))) layers.specular = 0;
  if (isFromBlender && !layers.metallic && (illuminationModel == 3 || illuminationModel == 6))
    layers.metallic = keys.number("ka");
  if (!isFromBlender && !isPbr && (illuminationModel == 3 || illuminationModel == 5) && highlight &&
      material.colourMap.name.empty() &&
      maxComponent(*highlight) > 2 * maxComponent(material.diffuse.value_or(glm::vec3(0)))) {
    layers.metallic = 1;
    layers.colour = highlight;
  }
  addGlass(keys, material, isFromBlender, layers);

  layers.sheenColour = glm::vec3(factor("ps", MaterialExtensions::kSheenColour).value_or(0));
  layers.sheenRoughness = kSheenRoughness;
  layers.clearcoat = keys.number("pc").value_or(0);
  layers.clearcoatRoughness = keys.number("pcr").value_or(0);
  layers.anisotropy = keys.number("aniso").value_or(0);
  layers.anisotropyRotation = keys.number("anisor").value_or(0) * 2 * std::numbers::pi_v<float>;
  return layers;
}

}  // namespace ssao
