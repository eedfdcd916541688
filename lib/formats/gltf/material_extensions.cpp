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

using MapReader = std::function<TextureMap(const JsonValue& info)>;

const JsonValue& materialExtension(const JsonValue& json, const char* name) {
  return extension(json, std::string("KHR_materials_") + name);
}

/// Returns a function that adds the map `key` of `owner` to the material, if there is such a map.
auto makeMapAdder(const MapReader& readMap, Material& material) {
  return [&](MapSlot slot, const JsonValue& owner, const char* key) {
    if (!member(owner, key).is_null()) material.furtherMaps.emplace_back(slot, readMap(member(owner, key)));
  };
}

}  // namespace

void readSurfaceExtensions(const JsonValue& json, const MapReader& readMap, Material& material) {
  const auto addMap = makeMapAdder(readMap, material);
  const JsonValue& specular = materialExtension(json, "specular");
  material.specular = getFraction(specular, "specularFactor", 1);
  material.specularColour = getColour(specular, "specularColorFactor", 1, kMaxFactor);
  addMap(MapSlot::Specular, specular, "specularTexture");
  addMap(MapSlot::SpecularColour, specular, "specularColorTexture");
  if (const JsonValue& glossy = materialExtension(json, "pbrSpecularGlossiness"); !glossy.is_null()) {
    material.ior = Material::kInfiniteIor;
    material.specularColour = getColour(glossy, "specularFactor", 1);
    material.roughness = 1 - getFraction(glossy, "glossinessFactor", 1);
    for (const MapSlot slot : {MapSlot::SpecularColour, MapSlot::Glossiness})
      addMap(slot, glossy, "specularGlossinessTexture");
  }
  material.sheenColour = getColour(materialExtension(json, "sheen"), "sheenColorFactor", 0);
}

void readLayerExtensions(const JsonValue& json, const MapReader& readMap, Material& material) {
  const auto addMap = makeMapAdder(readMap, material);
  // An IOR of 0 stands for an infinite one.
  if (getNumber(materialExtension(json, "ior"), "ior", 1.5) == 0) material.ior = Material::kInfiniteIor;
  if (material.ior < Material::kInfiniteIor)
    material.ior = getClamped(materialExtension(json, "ior"), "ior", 1.5, 1, Material::kInfiniteIor);
  material.dispersion = getClamped(materialExtension(json, "dispersion"), "dispersion", 0, 0, 100);
  if (const JsonValue& volume = materialExtension(json, "volume");
      getNumber(volume, "thicknessFactor", 0) > 0) {
    material.volume = Material::Volume::Solid;
    const glm::dvec3 transmittance = glm::max(getColour(volume, "attenuationColor", 1), 1e-20F);
    // The Beer-Lambert law gives the absorption coefficient from the transmittance over that distance.
    if (const double distance = getNumber(volume, "attenuationDistance", 0); distance > 0)
      material.absorption = glm::min(-glm::log(transmittance) / distance, 1e20);
  }

  const JsonValue& coat = materialExtension(json, "clearcoat");
  material.clearcoat = getFraction(coat, "clearcoatFactor", 0);
  material.clearcoatRoughness = getFraction(coat, "clearcoatRoughnessFactor", 0);
  material.clearcoatNormalStrength =
      getClamped(member(coat, "clearcoatNormalTexture"), "scale", 1, -1e3, 1e3);
  addMap(MapSlot::Clearcoat, coat, "clearcoatTexture");
  addMap(MapSlot::ClearcoatRoughness, coat, "clearcoatRoughnessTexture");
  addMap(MapSlot::ClearcoatNormal, coat, "clearcoatNormalTexture");

  material.sheenRoughness = getFraction(materialExtension(json, "sheen"), "sheenRoughnessFactor", 0);
  addMap(MapSlot::SheenColour, materialExtension(json, "sheen"), "sheenColorTexture");
  addMap(MapSlot::SheenRoughness, materialExtension(json, "sheen"), "sheenRoughnessTexture");

  material.anisotropy = getFraction(materialExtension(json, "anisotropy"), "anisotropyStrength", 0);
  material.anisotropyRotation =
      getClamped(materialExtension(json, "anisotropy"), "anisotropyRotation", 0, -kMaxFactor, kMaxFactor);
  addMap(MapSlot::Anisotropy, materialExtension(json, "anisotropy"), "anisotropyTexture");

  const JsonValue& iridescence = materialExtension(json, "iridescence");
  material.iridescence = getFraction(iridescence, "iridescenceFactor", 0);
  material.iridescenceIor = getClamped(iridescence, "iridescenceIor", 1.3, 1, 100);
  material.iridescenceThickness = {
      getClamped(iridescence, "iridescenceThicknessMinimum", 100, 0, kMaxFactor),
      getClamped(iridescence, "iridescenceThicknessMaximum", 400, 0, kMaxFactor)};
  addMap(MapSlot::Iridescence, iridescence, "iridescenceTexture");
  addMap(MapSlot::IridescenceThickness, iridescence, "iridescenceThicknessTexture");
}

}  // namespace ssao::gltf
