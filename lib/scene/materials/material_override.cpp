#include "scene/materials/material_override.h"

namespace ssao {

void MaterialOverride::applyTo(Material& material, bool transparency) const {
  if (*this == MaterialOverride()) return;
  material.statesSurface = true;
  if (colour) {
    material.diffuse = *colour;
    material.hasPlainColour = true;
    material.metalColour.reset();
  }
  if ((roughness || metallic) && material.metallicRoughnessMap.texture) {
    // The packed map is split, so that the parameter which is not replaced keeps its channel.
    for (const MapSlot slot : {MapSlot::Roughness, MapSlot::Metallic})
      material.furtherMaps.emplace_back(slot, material.metallicRoughnessMap);
    material.metallicRoughnessMap = {};
  }
  std::erase_if(material.furtherMaps, [&](const auto& entry) {
    return entry.first == MapSlot::Metallic ? metallic.has_value() : isInBaseLayer(entry.first) && roughness;
  });
  material.roughness = roughness.value_or(material.roughness);
  material.metallic = metallic.value_or(material.metallic);
  if (!opacity) return;
  material.opacity = *opacity;
  material.transmission = 0;
  material.transmissionColour.reset();
  material.alphaScalesSpecular = true;
  material.isGlass = transparency && *opacity < 1;
  material.isInvisible = *opacity == 0;
}

}  // namespace ssao
