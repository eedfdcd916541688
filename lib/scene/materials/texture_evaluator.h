// Evaluates a material at a point of a surface, by combining its factors, textures and vertex colours.
#pragma once

#include <optional>

#include "core/settings/surface_settings.h"
#include "scene/model/surface.h"

namespace ssao {

/// Returns the colour of a material where no texture or vertex colour applies: its own, or else --color.
glm::vec3 untexturedColour(const Material& material, const SurfaceSettings& surface);

/// Which sources contribute to a material's albedo, besides its base colour.
struct ColourSources {
  bool texture;
  bool vertices;
};

/// Returns whether a material's colour map and the mesh's vertex colours contribute to its albedo.
inline ColourSources findColourSources(const Mesh& mesh, const Material& material) {
  if (material.hasPlainColour) return {.texture = false, .vertices = false};
  const bool isTextured = canSample(mesh, material.colourMap);
  return {.texture = isTextured,
          .vertices = !mesh.colours.empty() && (!isTextured || material.multipliesColourSources)};
}

/// Returns the colour of the whole model, or nothing if it has more than one.
std::optional<glm::vec3> findUniformColour(const Model& model, const SurfaceSettings& surface);

/// Returns whether the back faces of this material are hidden from the camera.
inline bool isCulled(const Material& material, Cull cull) {
  return cull == Cull::Back || (cull == Cull::Material && material.isSingleSided);
}

/// Returns whether every material of the model is fully opaque.
bool isOpaque(const Model& model);

bool hasGlass(const Model& model);

/// Returns the emission that the emission map multiplies. It is zero if the material names a map that cannot
/// be sampled.
glm::vec3 emissionFactor(const Mesh& mesh, const Material& material);

/// Returns a normal map's value as a vector in tangent space, which is not normalised.
inline glm::vec3 decodeTangentNormal(const glm::vec4& stored, float strength) {
  return (2.0F * glm::vec3(stored) - 1.0F) * glm::vec3(strength, strength, 1);
}

/// The base layer of a material at one point, which the studio, the path tracer and the material passes all
/// read.
struct BaseLayer {
  float metallic = 0;
  float roughness = 1;
};

/// The shading inputs of a material at one point.
struct MaterialSample {
  glm::vec3 normal{};  ///< The shading normal, after the normal map.
  glm::vec3 colour{};
  glm::vec3 emission{};
  float metallic = 0;
  float roughness = 1;
};

/// Samples the textures of a surface with the filter that the settings choose. shaders/geometry.frag is the
/// GLSL counterpart for albedo and cut-outs.
class TextureEvaluator {
 public:
  /// `mipmaps` and `settings` must outlive the evaluator.
  TextureEvaluator(const Mipmaps& mipmaps, const SurfaceSettings& settings)
      : mipmaps_(mipmaps), settings_(settings) {}

  /// If false, the picture is drawn as if the model had been loaded without its normal, metallic-roughness
  /// and emission maps.
  bool readsSurfaceMaps = true;

  [[nodiscard]] glm::vec3 evaluateAlbedo(const Surface& surface) const;
  [[nodiscard]] glm::vec3 evaluateEmission(const Surface& surface) const;
  [[nodiscard]] BaseLayer evaluateBaseLayer(const Surface& surface) const;

  /// Returns the opacity that one sample sees. `ditherRank` comes from ditherRank(), and dithers distant
  /// cut-outs.
  [[nodiscard]] float evaluateOpacity(const Surface& surface, unsigned ditherRank) const;

  /// Returns the shading inputs at a point. `normal` is the shading normal on the side that `toEye` points
  /// to. It and `albedo` come from a G-buffer.
  [[nodiscard]] MaterialSample evaluateMaterial(const Surface& surface, const glm::vec3& toEye,
                                                const glm::vec3& normal, const glm::vec3& albedo) const;

  /// Returns a map's filtered, linear value, or 1 in every channel if the surface has no such texture.
  [[nodiscard]] glm::vec4 sampleMap(const Surface& surface, const TextureMap& map) const;

  /// Returns the filter for a map, or nothing if the choice depends on each sample's footprint.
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
