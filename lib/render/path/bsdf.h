#pragma once

#include <glm/mat3x3.hpp>
#include <optional>
#include <span>

#include "render/path/albedos.h"

namespace ssao::path {

/// Up to this, a lobe is a mirror. It would blur by about a quarter of a degree.
inline constexpr float kMaxDeltaRoughness = 0.05F;

/// A material's values at a point, as Layers names them.
struct MaterialParams {
  glm::mat3 frame{1};  ///< The direction of the anisotropy, one across it, and the normal on the eye's side.
  glm::vec3 colour{1};
  glm::vec3 transmissionColour{1};
  float metallic = 0;
  float roughness = 1;
  float anisotropy = 0;
  float ior = 1.5F;
  float specular = 1;
  glm::vec3 specularColour{1};
  float transmission = 0;
  bool isSolid = false;   ///< It refracts. Else it is a thin wall.
  bool isInside = false;  ///< The eye is in the solid.
  glm::vec3 sheenColour{0};
  float sheenRoughness = 0;
  float clearcoat = 0;
  float clearcoatRoughness = 0;
  glm::vec3 clearcoatNormal{0, 0, 1};
  float iridescence = 0;
  float iridescenceIor = 1.3F;
  float iridescenceThickness = 0;

  /// For the index on the eye's side and beyond. Null makes the Bsdf look it up, which takes a lock.
  const DielectricAlbedos* albedos = nullptr;

  /// What the Interface is for. Above 4 it is no real medium's, and only sets the reflectance head-on.
  [[nodiscard]] float eta() const { return ior > 4 ? 1.5F : isSolid && isInside ? 1 / ior : ior; }
};

/// How a surface scatters light toward one eye: glTF's model, layered so that no light is lost or gained.
/// Directions are in model space, of unit length, and lead away from the surface.
class Bsdf {
 public:
  /// A lobe that is one direction.
  struct DeltaLobe {
    enum Kind : std::uint8_t { kReflected, kRefracted, kStraight };
    glm::vec3 direction;
    glm::vec3 weight;
    Kind kind;
  };

  /// Of the other lobes, which are "smooth", times the cosine toward the light.
  struct Evaluation {
    glm::vec3 diffuse{};  ///< With the sheen.
    glm::vec3 specular{};
    float pdf = 0;  ///< Of sample().
  };

  /// `look` must outlive it, and its normals face the eye.
  Bsdf(const MaterialParams& params, const glm::vec3& toEye);

  [[nodiscard]] std::span<const DeltaLobe> deltaLobes() const {
    return {deltaLobes_.data(), deltaLobeCount_};
  }

  /// About what the smooth lobes give back of white light from all around.
  [[nodiscard]] const glm::vec3& diffuseAlbedo() const { return diffuseAlbedo_; }
  [[nodiscard]] const glm::vec3& specularAlbedo() const { return specularAlbedo_; }
  [[nodiscard]] float nonDeltaAlbedo() const { return nonDeltaAlbedo_; }

  /// The share of light from below that gets through the coat.
  [[nodiscard]] float clearcoatTransmittance() const { return clearcoatTransmittance_; }

  [[nodiscard]] bool hasRoughTransmission() const { return lobeProbabilities_[kTransmission] > 0; }

  [[nodiscard]] Evaluation evaluate(const glm::vec3& toLight) const;

  /// From a point of the unit square. Nothing if the microfacets stop the direction.
  [[nodiscard]] std::optional<glm::vec3> sample(glm::vec2 u) const;

 private:
  enum Lobe { kDiffuse, kReflection, kTransmission, kClearcoat, kLobeCount };

  float addClearcoat(const glm::vec3& toEye);
  float addSheen(float energyLeft);
  void addBase(const glm::vec3& toEye, float energyLeft);
  void addTransmission(const glm::vec3& toEye, const glm::vec3& weight, const glm::vec4& albedos);
  void addDeltaLobe(const glm::vec3& direction, const glm::vec3& weight, DeltaLobe::Kind kind);

  /// Of the dielectric and of the metal, from how far each has risen toward 1.
  [[nodiscard]] std::array<glm::vec3, 2> evaluateFresnel(float dielectricWeight, float metalWeight,
                                                         float vDotH) const;
  [[nodiscard]] float reflectionProbability(float vDotH) const;
  void evaluateTransmission(const glm::vec3& l, Evaluation& value) const;

  const MaterialParams& params_;
  glm::vec3 v_;  ///< In the look's frame.
  Ggx ggx_{};
  float eta_;
  glm::vec3 f0_{};
  float clearcoatTransmittance_ = 1;

  // The factors of the smooth lobes.
  glm::vec3 lambert_{};
  glm::vec3 sheen_{};
  std::array<glm::vec3, 2> reflection_{};
  glm::vec3 transmission_{};
  float clearcoat_ = 0;
  glm::mat3 clearcoatFrame_{};
  glm::vec3 clearcoatV_{};

  std::array<float, kLobeCount> lobeProbabilities_{};  ///< Of the samples.
  glm::vec3 diffuseAlbedo_{};
  glm::vec3 specularAlbedo_{};
  float nonDeltaAlbedo_ = 0;
  std::array<DeltaLobe, 3> deltaLobes_{};
  std::size_t deltaLobeCount_ = 0;
};

/// Any with this third column: Duff et al., "Building an Orthonormal Basis, Revisited" (2017).
inline glm::mat3 makeOrthonormalBasis(const glm::vec3& n) {
  const float sign = std::copysign(1.0F, n.z);
  const float a = -1 / (sign + n.z);
  return {{1 + sign * n.x * n.x * a, sign * n.x * n.y * a, -sign * n.x},
          {n.x * n.y * a, sign + n.y * n.y * a, -n.y},
          n};
}

}  // namespace ssao::path
