#include "formats/obj/mtl_surface.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <numbers>

#include "scene/materials/colours.h"

namespace ssao {
namespace {

/// An Ni up to this value counts as absent, because many exporters write 1 when they have no IOR.
constexpr float kMinMeaningfulIor = 1.001F;

/// Looks up a material's numbers by keyword, and clamps them to a valid range.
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

/// Sets the transmission of a transparent material. It ignores Ns and Kd, because authors seldom mean Ns to
/// frost glass, or Kd to tint it.
void addGlass(const MtlValues& mtl, bool isFromBlender, Material& material) {
  const auto illuminationModel = static_cast<int>(mtl.number("illum", 100).value_or(2));
  const bool refracts = mtl.number("ni", 4) > kMinMeaningfulIor;
  const std::optional<glm::vec3> filter = mtl.colour("tf");
  const bool isFiltered = filter && maxComponent(*filter) > 0;
  if (isFromBlender && isFiltered && material.opacity == 1) {
    material.transmission = filter->r;  // Blender writes its transmission weight as Tf.
  } else if (material.opacity < 1 ||
             (!isFromBlender && refracts && (illuminationModel == 6 || illuminationModel == 7))) {
    // The material is translucent, or uses one of MTL's refracting illumination models, 6 and 7.
    if (material.opacity == 1) material.transmission = 1;
    material.transmissionColour = isFiltered ? *filter / maxComponent(*filter) : glm::vec3(1);
    material.roughness = mtl.number("pr").value_or(0);
    material.specular = 1;
  }
  if ((material.transmission > 0 || material.opacity < 1) && refracts)
    material.volume = Material::Volume::SolidIfClosed;
}

}  // namespace

bool isMtlSurfaceKeyword(std::string_view keyword) {
  constexpr std::array kKeywords = {"ns", "ni", "ks", "ka",  "tf",    "illum", "pr",
                                    "pm", "ps", "pc", "pcr", "aniso", "anisor"};
  return std::ranges::count(kKeywords, keyword) > 0;
}

std::optional<MapSlot> findMtlMapSlot(std::string_view keyword, bool isFromBlender) {
  if (keyword == "map_pr" || (isFromBlender && keyword == "map_ns")) return MapSlot::Roughness;
  if (keyword == "map_pm" || (isFromBlender && (keyword == "map_refl" || keyword == "refl")))
    return MapSlot::Metallic;
  return keyword == "map_ps" ? std::optional(MapSlot::SheenColour) : std::nullopt;
}

bool isMtlNormalMap(std::string_view keyword, bool isFromBlender) {
  return keyword == "norm" || (isFromBlender && keyword == "map_bump");
}

void applyMtlSurface(const MtlNumbers& numbers, bool isFromBlender, Material& material) {
  constexpr float kSheenRoughness = 0.5F;  // MTL has no statement for sheen roughness.
  const MtlValues mtl(numbers);
  material.statesSurface = true;
  // A map without a factor is used at full strength. So is any map from Blender, whose factor is the value
  // that the map replaced.
  const auto factor = [&](std::string_view keyword, MapSlot slot) {
    return material.hasMap(slot) && (isFromBlender || !(mtl.number(keyword) > 0)) ? 1 : mtl.number(keyword);
  };
  const std::optional<float> roughness = factor("pr", MapSlot::Roughness);
  const std::optional<float> metallic = factor("pm", MapSlot::Metallic);
  const bool isPbr = roughness || metallic;
  material.metallic = metallic.value_or(0);
  if (roughness) {
    material.roughness = *roughness;
  } else if (const auto exponent = mtl.number("ns", 1e6)) {
    // Blender writes Ns = 1000 (1 - roughness)^2. For other files, the Phong exponent is converted to a
    // microfacet slope as in Walter et al., "Microfacet Models for Refraction" (2007).
    material.roughness = isFromBlender ? std::max(1 - std::sqrt(*exponent / 1000), 0.0F)
                                       : std::pow(2 / (*exponent + 2), 0.25F);
  }
  if (const float ior = mtl.number("ni", 4).value_or(0); ior > kMinMeaningfulIor) material.ior = ior;

  const auto illuminationModel = static_cast<int>(mtl.number("illum", 100).value_or(2));
  const std::optional<glm::vec3> highlight = mtl.colour("ks");
  // Illumination models 0 and 1 have no highlight.
  if (!isPbr && (illuminationModel < 2 || highlight == glm::vec3(0))) material.specular = 0;
  // Blender marks a metal with illumination model 3 or 6, and writes its metalness as Ka.
  if (isFromBlender && !metallic && (illuminationModel == 3 || illuminationModel == 6))
    material.metallic = mtl.number("ka").value_or(0);
  // Models 3 and 5 are reflective. Such a material is a metal if its Ks is more than twice its Kd.
  if (!isFromBlender && !isPbr && (illuminationModel == 3 || illuminationModel == 5) && highlight &&
      material.colourMap.name.empty() &&
      maxComponent(*highlight) > 2 * maxComponent(material.diffuse.value_or(glm::vec3(0)))) {
    material.metallic = 1;
    material.metalColour = highlight;
  }
  addGlass(mtl, isFromBlender, material);

  material.sheenColour = glm::vec3(factor("ps", MapSlot::SheenColour).value_or(0));
  material.sheenRoughness = kSheenRoughness;
  material.clearcoat = mtl.number("pc").value_or(0);
  material.clearcoatRoughness = mtl.number("pcr").value_or(0);
  material.anisotropy = mtl.number("aniso").value_or(0);
  material.anisotropyRotation = mtl.number("anisor").value_or(0) * 2 * std::numbers::pi_v<float>;
}

}  // namespace ssao
