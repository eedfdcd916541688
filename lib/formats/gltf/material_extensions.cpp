#include "formats/gltf/material_extensions.h"

#include <glm/common.hpp>
#include <glm/exponential.hpp>

namespace ssao::gltf {
namespace {

/// The bound on values that glTF leaves unbounded, which keeps later arithmetic finite.
constexpr double kMaxFactor = 1e6;

float getClamped(const JsonValue& object, std::string_view key, double fallback, double min, double max) {
  return static_cast<float>(std::clamp(getNumber(object, key, fallback), min, max));
}

glm::vec3 getColour(const JsonValue& object, std::string_view key, double fallback, double max = 1) {
  const auto values = getNumbers(object, key, {fallback, fallback, fallback});
  return glm::clamp(glm::dvec3(values[0], values[1], values[2]), 0.0, max);
}

}  // namespace

MaterialExtensions readMaterialExtensions(const JsonValue& material,
                                          const std::function<TextureMap(const JsonValue& info)>& readMap) {
  MaterialExtensions extensions;
  const auto materialExtension = [&](const char* name) -> const JsonValue& {
    return extension(material, std::string("KHR_materials_") + name);
  };
  const auto addMap = [&](MaterialExtensions::TextureSlot slot, const JsonValue& owner, const char* key) {
    if (!member(owner, key).is_null()) extensions.maps.emplace_back(slot, readMap(member(owner, key)));
  };

  // An IOR of 0 stands for an infinite one, with which the specular colour alone sets the reflectance.
  extensions.ior = getNumber(materialExtension("ior"), "ior", 1.5) == 0
                       ? kMaxFactor
                       : getClamped(materialExtension("ior"), "ior", 1.5, 1, kMaxFactor);
  extensions.dispersion = getClamped(materialExtension("dispersion"), "dispersion", 0, 0, 100);
  extensions.specular = getFraction(materialExtension("specular"), "specularFactor", 1);
  extensions.specularColour = getColour(materialExtension("specular"), "specularColorFactor", 1, kMaxFactor);
  addMap(MaterialExtensions::kSpecular, materialExtension("specular"), "specularTexture");
  addMap(MaterialExtensions::kSpecularColour, materialExtension("specular"), "specularColorTexture");
  if (const JsonValue& glossy = materialExtension("pbrSpecularGlossiness"); !glossy.is_null()) {
    extensions.ior = kMaxFactor;
    extensions.specularColour = getColour(glossy, "specularFactor", 1);
    extensions.roughness = 1 - getFraction(glossy, "glossinessFactor", 1);
    for (const MaterialExtensions::TextureSlot slot :
         {MaterialExtensions::kSpecularColour, MaterialExtensions::kGlossiness})
      addMap(slot, glossy, "specularGlossinessTexture");
  }

  addMap(MaterialExtensions::kTransmission, materialExtension("transmission"), "transmissionTexture");
  if (const JsonValue& volume = materialExtension("volume"); getNumber(volume, "thicknessFactor", 0) > 0) {
    extensions.volume = MaterialExtensions::Volume::Solid;
    const glm::dvec3 transmittance = glm::max(getColour(volume, "attenuationColor", 1), 1e-20F);
    // The Beer-Lambert law gives the absorption coefficient from the transmittance over that distance.
    if (const double distance = getNumber(volume, "attenuationDistance", 0); distance > 0)
      extensions.absorption = glm::min(-glm::log(transmittance) / distance, 1e20);
  }

  const JsonValue& coat = materialExtension("clearcoat");
  extensions.clearcoat = getFraction(coat, "clearcoatFactor", 0);
  extensions.clearcoatRoughness = getFraction(coat, "clearcoatRoughnessFactor", 0);
  extensions.clearcoatNormalStrength =
      getClamped(member(coat, "clearcoatNormalTexture"), "scale", 1, -1e3, 1e3);
  addMap(MaterialExtensions::kClearcoat, coat, "clearcoatTexture");
  addMap(MaterialExtensions::kClearcoatRoughness, coat, "clearcoatRoughnessTexture");
  addMap(MaterialExtensions::kClearcoatNormal, coat, "clearcoatNormalTexture");

  extensions.sheenColour = getColour(materialExtension("sheen"), "sheenColorFactor", 0);
  extensions.sheenRoughness = getFraction(materialExtension("sheen"), "sheenRoughnessFactor", 0);
  addMap(MaterialExtensions::kSheenColour, materialExtension("sheen"), "sheenColorTexture");
  addMap(MaterialExtensions::kSheenRoughness, materialExtension("sheen"), "sheenRoughnessTexture");

  extensions.anisotropy = getFraction(materialExtension("anisotropy"), "anisotropyStrength", 0);
  extensions.anisotropyRotation =
      getClamped(materialExtension("anisotropy"), "anisotropyRotation", 0, -kMaxFactor, kMaxFactor);
  addMap(MaterialExtensions::kAnisotropy, materialExtension("anisotropy"), "anisotropyTexture");

  const JsonValue& iridescence = materialExtension("iridescence");
  extensions.iridescence = getFraction(iridescence, "iridescenceFactor", 0);
  extensions.iridescenceIor = getClamped(iridescence, "iridescenceIor", 1.3, 1, 100);
  extensions.iridescenceThickness = {
      getClamped(iridescence, "iridescenceThicknessMinimum", 100, 0, kMaxFactor),
      getClamped(iridescence, "iridescenceThicknessMaximum", 400, 0, kMaxFactor)};
  addMap(MaterialExtensions::kIridescence, iridescence, "iridescenceTexture");
  addMap(MaterialExtensions::kIridescenceThickness, iridescence, "iridescenceThicknessTexture");
  return extensions;
}

}  // namespace ssao::gltf
