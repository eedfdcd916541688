#pragma once

#include "render/path/bsdf.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::path {

/// Reads all layers of a model's materials, from any thread.
class MaterialEvaluator {
 public:
  /// Both must outlive it.
  MaterialEvaluator(const Model& model, const Mipmaps& mipmaps, const SurfaceSettings& settings);

  [[nodiscard]] const TextureEvaluator& textures() const { return textures_; }

  /// `facet` is the triangle's normal on the side of the eye, which is its front if `isFront`.
  [[nodiscard]] MaterialParams evaluate(const Surface& surface, const glm::vec3& toEye,
                                        const glm::vec3& geometricNormal, bool isFront) const;

  [[nodiscard]] glm::vec3 emissionAt(const Surface& surface) const {
    return textures_.evaluateEmission(surface);
  }

  /// How much of the surface is there. A pane is there in full, however clear.
  [[nodiscard]] float coverage(const Surface& surface, float opacity) const;

  [[nodiscard]] bool hasTextures(const Material& material) const { return constantsOf(material).hasTextures; }
  [[nodiscard]] bool transmits(const Material& material) const {
    return constantsOf(material).params.transmission > 0;
  }

  /// In model units; zero for a thin wall.
  [[nodiscard]] const glm::vec3& absorption(const Material& material) const {
    return constantsOf(material).absorption;
  }

  /// How far the index of refraction of red lies below that of green, and that of blue above.
  [[nodiscard]] float dispersion(const Material& material) const { return constantsOf(material).dispersion; }

 private:
  /// What is the same all over a material.
  struct Constants {
    MaterialParams params;
    std::array<const DielectricAlbedos*, 2> albedos{};  ///< From outside and from inside.
    glm::vec3 absorption{};
    float dispersion = 0;
    bool hasTextures = false;
    const TextureMap* tangentMap = nullptr;  ///< Whose UVs the tangents follow, if it needs any.
  };

  [[nodiscard]] const Constants& constantsOf(const Material& material) const {
    return constants_[&material - model_.materials.data()];
  }
  void addTangents(const MeshPart& part, const TextureMap& map);

  /// The normals and the anisotropy's direction are left in tangent space.
  void readLayers(const Surface& surface, MaterialParams& params) const;

  const Model& model_;
  SurfaceSettings settings_;
  TextureEvaluator textures_;
  std::vector<Constants> constants_;
  Buffer<glm::vec4> tangents_;  ///< For each corner; empty if no material needs them.
};

}  // namespace ssao::path
