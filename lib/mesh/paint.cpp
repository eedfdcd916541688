#include "mesh/paint.h"

namespace ssao {

glm::vec3 plainColour(const Material& material, const SurfaceSettings& surface) {
  return material.diffuse.value_or(glm::vec3(surface.color[0], surface.color[1], surface.color[2]));
}

std::optional<glm::vec3> uniformColour(const Model& model, const SurfaceSettings& surface) {
  if (!model.mesh.colours.empty()) return std::nullopt;
  const glm::vec3 first = plainColour(model.materials[model.mesh.parts.front().material], surface);
  for (const Part& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    if ((material.colourMap.texture && !model.mesh.texcoords.empty()) ||
        plainColour(material, surface) != first)
      return std::nullopt;
  }
  return first;
}

}  // namespace ssao
