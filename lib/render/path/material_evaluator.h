// Turns a material and its textures into the parameters of the path tracer's BSDF at a surface point.

#pragma once

#include "render/path/bsdf.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::path {

/// Evaluates a model's materials, including all of their extensions. Any thread may call it.
class MaterialEvaluator {
 public:
  /// `model` and `mipmaps` must outlive this object.
  MaterialEvaluator(const Model& model, const Mipmaps& mipmaps, const SurfaceSettings& settings);

  [[nodiscard]] const TextureEvaluator& textures() const { return textures_; }

  /// Returns the material's parameters at `surface`. `geometricNormal` is the triangle's normal on the eye's
  /// side, and `isFront` says whether that side is its front.
  [[nodiscard]] MaterialParams evaluate(const Surface& surface, const glm::vec3& toEye,
                                        const glm::vec3& geometricNormal, bool isFront) const;

  [[nodiscard]] glm::vec3 emissionAt(const Surface& surface) const {
    return textures_.evaluateEmission(surface);
  }

  /// Returns the fraction of rays that interact with a surface of this `opacity`. A pane of glass has a
  /// coverage of 1 however clear it is, because its BSDF handles the transmission.
  [[nodiscard]] float coverage(const Surface& surface, float opacity) const;

  [[nodiscard]] bool hasTextures(const Material& material) const { return constantsOf(material).hasTextures; }
  [[nodiscard]] bool transmits(const Material& material) const {
    return constantsOf(material).params.transmission > 0;
  }

  /// Returns the absorption coefficient per model unit. It is zero for a thin wall.
  [[nodiscard]] const glm::vec3& absorption(const Material& material) const {
    return constantsOf(material).absorption;
  }

  /// Returns how far the index of refraction for red lies below that for green. Blue lies the same amount
  /// above.
  [[nodiscard]] float dispersion(const Material& material) const { return constantsOf(material).dispersion; }

 private:
  /// The values that are the same at every point of a material.
  struct Constants {
    MaterialParams params;
    std::array<const DielectricAlbedos*, 2> albedos{};  ///< For rays from outside, and from inside.
    glm::vec3 absorption{};
    float dispersion = 0;
    bool hasTextures = false;
    const TextureMap* tangentMap = nullptr;  ///< The map whose UVs define the tangents, if any are needed.
  };

  [[nodiscard]] const Constants& constantsOf(const Material& material) const {
    return constants_[&material - model_.materials.data()];
  }
  void addMaterial(const MeshInstance& instance, const MeshPart& part, const Material& material);

  /// Applies the textures of the material's further layers. Normals and the anisotropy direction stay in
  /// tangent space.
  void applyLayerMaps(const Surface& surface, MaterialParams& params) const;

  const Model& model_;
  SurfaceSettings settings_;
  TextureEvaluator textures_;
  std::vector<Constants> constants_;
  /// For each mesh and first material that need them, one tangent per triangle corner.
  std::map<std::pair<const Mesh*, std::uint32_t>, std::shared_ptr<const Buffer<glm::vec4>>> tangents_;
};

}  // namespace ssao::path
