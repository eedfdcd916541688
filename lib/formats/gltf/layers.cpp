#include "formats/gltf/layers.h"

#include <glm/common.hpp>
#include <glm/exponential.hpp>

namespace ssao::gltf {
namespace {

constexpr double kLargest = 1e6;

float boundedIn(const Value& object, std::string_view key, double fallback, double least, double most) {
  return static_cast<float>(std::clamp(numberIn(object, key, fallback), least, most));
}

glm::vec3 colourIn(const Value& object, std::string_view key, double fallback, double most = 1) {
  const auto values = numbersIn(object, key, {fallback, fallback, fallback});
  return glm::clamp(glm::dvec3(values[0], values[1], values[2]), 0.0, most);
}

}  // namespace

Layers readLayers(const Value& material, const std::function<TextureMap(const Value& info)>& readMap) {
  Layers layers;
  const auto part = [&](const char* name) -> const Value& {
    return extension(material, std::string("KHR_materials_") + name);
  };
  const auto addMap = [&](Layers::Map kind, const Value& owner, const char* key) {
    if (!member(owner, key).is_null()) layers.maps.emplace_back(kind, readMap(member(owner, key)));
  };

  // An index of 0 stands for one so high that the specular colour is the whole reflectance.
  layers.ior =
      numberIn(part("ior"), "ior", 1.5) == 0 ? kLargest : boundedIn(part("ior"), "ior", 1.5, 1, kLargest);
  layers.dispersion = boundedIn(part("dispersion"), "dispersion", 0, 0, 100);
  layers.specular = shareIn(part("specular"), "specularFactor", 1);
  layers.specularColour = colourIn(part("specular"), "specularColorFactor", 1, kLargest);
  addMap(Layers::kSpecular, part("specular"), "specularTexture");
  addMap(Layers::kSpecularColour, part("specular"), "specularColorTexture");
  if (const Value& glossy = part("pbrSpecularGlossiness"); !glossy.is_null()) {
    layers.ior = kLargest;
    layers.specularColour = colourIn(glossy, "specularFactor", 1);
    layers.roughness = 1 - shareIn(glossy, "glossinessFactor", 1);
    for (const Layers::Map kind : {Layers::kSpecularColour, Layers::kGlossiness})
      addMap(kind, glossy, "specularGlossinessTexture");
  }

  addMap(Layers::kTransmission, part("transmission"), "transmissionTexture");
  if (const Value& volume = part("volume"); numberIn(volume, "thicknessFactor", 0) > 0) {
    layers.body = Layers::Body::Solid;
    const glm::dvec3 left = glm::max(colourIn(volume, "attenuationColor", 1), 1e-20F);
    if (const double distance = numberIn(volume, "attenuationDistance", 0); distance > 0)
      layers.absorption = glm::min(-glm::log(left) / distance, 1e20);
  }

  const Value& coat = part("clearcoat");
  layers.coat = shareIn(coat, "clearcoatFactor", 0);
  layers.coatRoughness = shareIn(coat, "clearcoatRoughnessFactor", 0);
  layers.coatNormalStrength = boundedIn(member(coat, "clearcoatNormalTexture"), "scale", 1, -1e3, 1e3);
  addMap(Layers::kCoat, coat, "clearcoatTexture");
  addMap(Layers::kCoatRoughness, coat, "clearcoatRoughnessTexture");
  addMap(Layers::kCoatNormal, coat, "clearcoatNormalTexture");

  layers.sheenColour = colourIn(part("sheen"), "sheenColorFactor", 0);
  layers.sheenRoughness = shareIn(part("sheen"), "sheenRoughnessFactor", 0);
  addMap(Layers::kSheenColour, part("sheen"), "sheenColorTexture");
  addMap(Layers::kSheenRoughness, part("sheen"), "sheenRoughnessTexture");

  layers.anisotropy = shareIn(part("anisotropy"), "anisotropyStrength", 0);
  layers.anisotropyTurn = boundedIn(part("anisotropy"), "anisotropyRotation", 0, -kLargest, kLargest);
  addMap(Layers::kAnisotropy, part("anisotropy"), "anisotropyTexture");

  const Value& film = part("iridescence");
  layers.film = shareIn(film, "iridescenceFactor", 0);
  layers.filmIor = boundedIn(film, "iridescenceIor", 1.3, 1, 100);
  layers.filmThickness = {boundedIn(film, "iridescenceThicknessMinimum", 100, 0, kLargest),
                          boundedIn(film, "iridescenceThicknessMaximum", 400, 0, kLargest)};
  addMap(Layers::kFilm, film, "iridescenceTexture");
  addMap(Layers::kFilmThickness, film, "iridescenceThicknessTexture");
  return layers;
}

}  // namespace ssao::gltf
