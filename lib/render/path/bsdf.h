// The path tracer's BSDF: glTF's metallic-roughness model with its extensions, as a stack of layers.
//
// From the top, the layers are clear coat, sheen, and a base that blends a metal with a dielectric. Under the
// dielectric's specular reflection, light is either scattered diffusely or transmitted. light/microfacet.h
// defines the terms D, G and F.

#pragma once

#include <glm/mat3x3.hpp>
#include <optional>
#include <span>

#include "render/path/albedos.h"

namespace ssao::path {

/// A lobe with at most this roughness is treated as a delta lobe (a perfect mirror or refraction). The blur
/// that this drops is about a quarter of a degree.
inline constexpr float kMaxDeltaRoughness = 0.05F;

/// A material's parameters at one surface point, with its textures applied. The names follow
/// MaterialExtensions.
struct MaterialParams {
  /// The shading frame. Its columns are the anisotropy direction, the bitangent, and the normal on the eye's
  /// side.
  glm::mat3 frame{1};
  glm::vec3 colour{1};
  glm::vec3 transmissionColour{1};
  float metallic = 0;
  float roughness = 1;
  float anisotropy = 0;
  float ior = 1.5F;
  float specular = 1;
  glm::vec3 specularColour{1};
  float transmission = 0;
  bool isSolid = false;   ///< Whether transmitted light refracts. If not, the surface is a thin wall.
  bool isInside = false;  ///< Whether the ray arrives from inside the solid.
  glm::vec3 sheenColour{0};
  float sheenRoughness = 0;
  float clearcoat = 0;
  float clearcoatRoughness = 0;
  glm::vec3 clearcoatNormal{0, 0, 1};
  float iridescence = 0;
  float iridescenceIor = 1.3F;
  float iridescenceThickness = 0;  ///< In nanometres.

  /// The albedo tables for eta(). If this is null, the Bsdf looks them up, which takes a lock.
  const DielectricAlbedos* albedos = nullptr;

  /// Returns the index of refraction beyond the surface, divided by the index on the eye's side. An `ior`
  /// above 4 describes no real medium, so it only sets F0, and this function returns 1.5.
  [[nodiscard]] float eta() const { return ior > 4 ? 1.5F : isSolid && isInside ? 1 / ior : ior; }
};

/// Describes how a surface point scatters light toward one view direction. The layers neither lose nor gain
/// energy. All directions are unit vectors in model space that point away from the surface.
class Bsdf {
 public:
  /// A lobe that scatters into exactly one direction.
  struct DeltaLobe {
    /// kStraight is transmission through a thin wall, which leaves the ray's direction unchanged.
    enum Kind : std::uint8_t { kReflected, kRefracted, kStraight };
    glm::vec3 direction;
    glm::vec3 weight;  ///< The fraction of light that takes this direction.
    Kind kind;
  };

  static constexpr std::size_t kMaxDeltaLobes = 3;

  /// The value of the non-delta lobes for one light direction, multiplied by |NoL|.
  struct Evaluation {
    glm::vec3 diffuse{};   ///< The diffuse and sheen lobes.
    glm::vec3 specular{};  ///< The GGX lobes: reflection, clear coat and transmission.
    float pdf = 0;         ///< The solid-angle pdf with which sample() returns this direction.
  };

  /// `params` must outlive the Bsdf, and its normals must face the eye.
  Bsdf(const MaterialParams& params, const glm::vec3& toEye);

  [[nodiscard]] std::span<const DeltaLobe> deltaLobes() const {
    return {deltaLobes_.data(), deltaLobeCount_};
  }

  /// Returns the approximate directional albedo of the diffuse and sheen lobes.
  [[nodiscard]] const glm::vec3& diffuseAlbedo() const { return diffuseAlbedo_; }
  /// Returns the approximate directional albedo of the non-delta GGX lobes.
  [[nodiscard]] const glm::vec3& specularAlbedo() const { return specularAlbedo_; }
  /// Returns the sum of diffuseAlbedo() and specularAlbedo(), averaged over the colour channels.
  [[nodiscard]] float nonDeltaAlbedo() const { return nonDeltaAlbedo_; }

  /// Returns the fraction of light from below, such as emission, that passes through the clear coat.
  [[nodiscard]] float clearcoatTransmittance() const { return clearcoatTransmittance_; }

  [[nodiscard]] bool hasRoughTransmission() const { return lobeProbabilities_[kTransmission] > 0; }

  /// Evaluates the non-delta lobes for light that arrives from `toLight`.
  [[nodiscard]] Evaluation evaluate(const glm::vec3& toLight) const;

  /// Samples a direction from the non-delta lobes, given a point `u` in the unit square. Returns nothing if
  /// the direction lies on the wrong side of the surface.
  [[nodiscard]] std::optional<glm::vec3> sample(glm::vec2 u) const;

 private:
  enum Lobe { kDiffuse, kReflection, kTransmission, kClearcoat, kLobeCount };

  /// Adds the clear coat, and returns the fraction of energy that passes through it.
  float addClearcoat(const glm::vec3& toEye);
  /// Adds the sheen, which receives the fraction `energyLeft`, and returns the fraction that remains below
  /// it.
  float addSheen(float energyLeft);
  /// Adds the metal and dielectric base, which receives the fraction `energyLeft`.
  void addBase(const glm::vec3& toEye, float energyLeft);
  /// Adds transmission with the albedo `weight`. `albedos` is the base's entry of DielectricAlbedos, or zero
  /// if the base is a mirror.
  void addTransmission(const glm::vec3& toEye, const glm::vec3& weight, const glm::vec4& albedos);
  void addDeltaLobe(const glm::vec3& direction, const glm::vec3& weight, DeltaLobe::Kind kind);

  /// Returns F for the dielectric and for the metal, in that order, including iridescence. The weights say
  /// how far each has risen from F0 toward 1; see fresnelWeight() and schlickWeight().
  [[nodiscard]] std::array<glm::vec3, 2> evaluateFresnel(float dielectricWeight, float metalWeight,
                                                         float vDotH) const;
  /// Returns the probability that a sample of the base's microfacets is reflected rather than transmitted.
  [[nodiscard]] float reflectionProbability(float vDotH) const;
  void evaluateTransmission(const glm::vec3& l, Evaluation& value) const;

  const MaterialParams& params_;
  glm::vec3 v_;  ///< The direction to the eye, in the shading frame.
  Ggx ggx_{};
  float eta_;
  glm::vec3 f0_{};
  float clearcoatTransmittance_ = 1;

  // The colour factors of the non-delta lobes.
  glm::vec3 lambert_{};
  glm::vec3 sheen_{};
  std::array<glm::vec3, 2> reflection_{};  ///< For the dielectric, and for the metal.
  glm::vec3 transmission_{};
  float clearcoat_ = 0;
  glm::mat3 clearcoatFrame_{};
  glm::vec3 clearcoatV_{};

  std::array<float, kLobeCount> lobeProbabilities_{};  ///< How often sample() chooses each lobe.
  glm::vec3 diffuseAlbedo_{};
  glm::vec3 specularAlbedo_{};
  float nonDeltaAlbedo_ = 0;
  std::array<DeltaLobe, kMaxDeltaLobes> deltaLobes_{};
  std::size_t deltaLobeCount_ = 0;
};

/// Returns an orthonormal basis whose third column is the unit vector `n`: Duff et al., "Building an
/// Orthonormal Basis, Revisited" (2017).
inline glm::mat3 makeOrthonormalBasis(const glm::vec3& n) {
  const float sign = std::copysign(1.0F, n.z);
  const float a = -1 / (sign + n.z);
  return {{1 + sign * n.x * n.x * a, sign * n.x * n.y * a, -sign * n.x},
          {n.x * n.y * a, sign + n.y * n.y * a, -n.y},
          n};
}

}  // namespace ssao::path
