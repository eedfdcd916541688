#pragma once

#include <optional>

#include "core/settings/surface_settings.h"
#include "scene/model/surface.h"

namespace ssao {

/// Where no texture or vertex colour applies.
glm::vec3 untexturedColour(const Material& material, const SurfaceSettings& surface);

/// What shows on a material besides its own colour.
struct ColourSources {
  bool texture;
  bool vertices;
};

inline ColourSources findColourSources(const Mesh& mesh, const Material& material) {
  const bool isTextured = Surface{mesh, material, 0, {}}.hasTexture(material.colourMap);
  return {isTextured, !mesh.colours.empty() && (!isTextured || material.multipliesColourSources)};
}

/// The colour of the whole model, if it has only one.
std::optional<glm::vec3> findUniformColour(const Model& model, const SurfaceSettings& surface);

/// Whether the faces of this material that are wound away from the eye are hidden.
inline bool isCulled(const Material& material, Cull cull) {
  return cull == Cull::Back || (cull == Cull::Material && material.isSingleSided);
}

/// Whether all of every surface is there in full.
bool isOpaque(const Model& model);

bool hasGlass(const Model& model);

/// The emission before its map.
glm::vec3 emissionFactor(const Mesh& mesh, const Material& material);

/// A material's values at a point.
struct MaterialSample {
  glm::vec3 normal{};
  glm::vec3 colour{};
  glm::vec3 emission{};
  float metallic = 0;
  float roughness = 1;
};

/// Reads the textures of surfaces. Its colours and holes are the twins of shaders/geometry.frag.
class TextureEvaluator {
 public:
  /// Both must outlive it.
  TextureEvaluator(const Mipmaps& mipmaps, const SurfaceSettings& settings)
      : mipmaps_(mipmaps), settings_(settings) {}

  bool readsSurfaceMaps = true;  ///< Else a picture is as if the model had been loaded without them.

  [[nodiscard]] glm::vec3 evaluateAlbedo(const Surface& surface) const;
  [[nodiscard]] glm::vec3 evaluateEmission(const Surface& surface) const;

  /// As a sample sees it: see ditherRank().
  [[nodiscard]] float evaluateOpacity(const Surface& surface, unsigned ditherRank) const;

  /// `normal` is the shading normal on the side of `toEye`. It and the albedo come from a G-buffer.
  [[nodiscard]] MaterialSample evaluateMaterial(const Surface& surface, const glm::vec3& toEye,
                                                const glm::vec3& normal, const glm::vec3& albedo) const;

  /// 1 if the surface has no such texture.
  [[nodiscard]] glm::vec4 sampleMap(const Surface& surface, const TextureMap& map) const;

  /// Nothing if the filter depends on the footprint.
  [[nodiscard]] std::optional<TextureFilter> findFixedFilter(const Material& material,
                                                             const TextureMap& map) const;

  [[nodiscard]] const Mipmaps& mipmaps() const { return mipmaps_; }

 private:
  [[nodiscard]] TextureFilter chooseFilter(const Material& material, const TextureMap& map,
                                           const UvFootprint& texcoords) const;

  const Mipmaps& mipmaps_;
  const SurfaceSettings& settings_;
};

}  // namespace ssao
