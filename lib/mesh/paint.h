#pragma once

#include <optional>

#include "mesh/sampling.h"
#include "settings/settings.h"

namespace ssao {

/// Where no texture or vertex colour applies.
glm::vec3 plainColour(const Material& material, const SurfaceSettings& surface);

/// The colour of the whole model, if it has only one.
std::optional<glm::vec3> uniformColour(const Model& model, const SurfaceSettings& surface);

/// Whether the faces of this material that are wound away from the eye are hidden.
inline bool isCulled(const Material& material, Cull cull) {
  return cull == Cull::Back || (cull == Cull::Material && material.isSingleSided);
}

/// Whether all of every surface is there in full.
bool isOpaque(const Model& model);

bool hasGlass(const Model& model);

/// The colours and holes of a model's triangles; the twin of shaders/geometry.frag. A Footprint here holds
/// the weights of a triangle's second and third corner.
class Paint {
 public:
  /// All three must outlive it.
  Paint(const Model& model, const Mipmaps& mipmaps, const SurfaceSettings& surface)
      : model_(model), mipmaps_(mipmaps), surface_(surface) {}

  [[nodiscard]] const Material& materialOf(std::uint32_t triangle) const {
    return model_.materials[model_.mesh.materialOf(triangle)];
  }

  /// If not, a footprint's size has no say in its colour.
  [[nodiscard]] bool isTextured(const Material& material) const {
    return material.colourMap.texture && !model_.mesh.texcoords.empty();
  }

  [[nodiscard]] glm::vec3 albedoAt(const Material& material, std::uint32_t triangle,
                                   const Footprint& weights) const;

  /// One of the material's maps, or 1 if it has no such texture.
  [[nodiscard]] glm::vec4 mapAt(const Material& material, const TextureMap& map, std::uint32_t triangle,
                                const Footprint& weights) const;

  /// Where a map is read, before its transform.
  [[nodiscard]] Footprint texcoordsAt(const TextureMap& map, std::uint32_t triangle,
                                      const Footprint& weights) const;

  /// As a sample sees it: see opacityAt() and ditherRank().
  [[nodiscard]] float opacityAt(const Material& material, std::uint32_t triangle, const Footprint& weights,
                                unsigned ditherRank) const;

 private:
  [[nodiscard]] TextureFilter filterFor(const Material& material, const TextureMap& map,
                                        const Footprint& texcoords) const;

  const Model& model_;
  const Mipmaps& mipmaps_;
  const SurfaceSettings& surface_;
};

}  // namespace ssao
