#pragma once

#include "render/path/bsdf.h"
#include "scene/materials/paint.h"

namespace ssao::path {

/// Reads all layers of a model's materials, from any thread.
class Looks {
 public:
  /// Both must outlive it.
  Looks(const Model& model, const Mipmaps& mipmaps, const SurfaceSettings& settings);

  [[nodiscard]] const Paint& paint() const { return paint_; }

  /// `facet` is the triangle's normal on the side of the eye, which is its front if `isFront`.
  [[nodiscard]] Look at(const Surface& surface, const glm::vec3& toEye, const glm::vec3& facet,
                        bool isFront) const;

  [[nodiscard]] glm::vec3 emissionAt(const Surface& surface) const { return paint_.emissionOf(surface); }

  /// How much of the surface is there. A pane is there in full, however clear.
  [[nodiscard]] float presenceOf(const Surface& surface, float opacity) const;

  [[nodiscard]] bool hasTextures(const Material& material) const { return of(material).hasTextures; }
  [[nodiscard]] bool transmits(const Material& material) const { return of(material).look.transmission > 0; }

  /// In model units; zero for a thin wall.
  [[nodiscard]] const glm::vec3& absorptionOf(const Material& material) const {
    return of(material).absorption;
  }

  /// How far the index of refraction of red lies below that of green, and that of blue above.
  [[nodiscard]] float spreadOf(const Material& material) const { return of(material).spread; }

 private:
  /// What is the same all over a material.
  struct Constants {
    Look look;
    std::array<const Interface*, 2> interfaces{};  ///< From outside and from inside.
    glm::vec3 absorption{};
    float spread = 0;
    bool hasTextures = false;
    const TextureMap* tangentMap = nullptr;  ///< Whose UVs the tangents follow, if it needs any.
  };

  [[nodiscard]] const Constants& of(const Material& material) const {
    return constants_[&material - model_.materials.data()];
  }
  void addTangents(const Part& part, const TextureMap& map);

  /// The normals and the anisotropy's direction are left in tangent space.
  void readLayers(const Surface& surface, Look& look) const;

  const Model& model_;
  SurfaceSettings settings_;
  Paint paint_;
  std::vector<Constants> constants_;
  Buffer<glm::vec4> tangents_;  ///< For each corner; empty if no material needs them.
};

}  // namespace ssao::path
