// The terms of the microfacet model: the normal distribution D, the masking-shadowing function G, and the
// Fresnel term F. A specular BRDF is F * D * G2 / (4 NoV NoL). The path tracer's BSDF and the studio's
// tables are both built from them.
//
// Directions are unit vectors that point away from the surface, in a frame whose normal N is +Z. V points to
// the eye, L points to the light, and H is a microfacet's normal. NoV is the dot product of N and V, and so
// on.

#pragma once

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <numbers>

#include "scene/materials/colours.h"

namespace ssao {

inline constexpr float kPi = std::numbers::pi_v<float>;

inline float squared(float value) {
  return value * value;
}

inline float mean(const glm::vec3& colour) {
  return (colour.r + colour.g + colour.b) * (1.0F / 3);
}

/// Returns the cosine and the sine of 2 pi * `turns`, for `turns` from 0 to 1. It uses Taylor series of the
/// half angle, and is accurate to 1e-6.
inline glm::vec2 unitCirclePoint(float turns) {
  const float half = (turns - 0.5F) * kPi;
  const float x = half * half;
  const float sine =
      half *
      (1 + x * (-1.0F / 6 + x * (1.0F / 120 + x * (-1.0F / 5040 + x * (1.0F / 362880 - x / 39916800)))));
  const float cosine =
      1 + x * (-0.5F + x * (1.0F / 24 + x * (-1.0F / 720 + x * (1.0F / 40320 - x / 3628800))));
  return {sine * sine - cosine * cosine, -2 * sine * cosine};
}

/// Maps a point of the unit square to a direction in the upper hemisphere, with the pdf NoL / pi.
inline glm::vec3 sampleCosineHemisphere(glm::vec2 u) {
  return {unitCirclePoint(u.y) * std::sqrt(u.x), std::sqrt(1 - u.x)};
}

inline glm::vec3 reflectAbout(const glm::vec3& v, const glm::vec3& h) {
  return h * (2 * glm::dot(v, h)) - v;
}

/// Refracts V through a surface with the normal H, by Snell's law. `eta` is the index of refraction beyond
/// the surface, divided by the index on V's side. Returns zero for total internal reflection.
inline glm::vec3 refractThrough(const glm::vec3& v, const glm::vec3& h, float eta) {
  const float vDotH = glm::dot(v, h);
  const float cosSquaredT = 1 - (1 - vDotH * vDotH) / (eta * eta);
  return cosSquaredT > 0 ? h * (vDotH / eta - std::sqrt(cosSquaredT)) - v / eta : glm::vec3(0);
}

/// F for a dielectric: the exact Fresnel equations for unpolarised light, in the form of Cook and Torrance
/// (1982).
inline float fresnelDielectric(float vDotH, float eta) {
  const float gSquared = eta * eta - 1 + vDotH * vDotH;
  if (gSquared <= 0) return 1;
  const float g = std::sqrt(gSquared);
  return 0.5F * squared((g - vDotH) / (g + vDotH)) *
         (1 + squared((vDotH * (g + vDotH) - 1) / (vDotH * (g - vDotH) + 1)));
}

/// Returns F0, the reflectance of a dielectric at normal incidence.
inline float iorToF0(float eta) {
  return squared((eta - 1) / (eta + 1));
}

/// Returns the weight w for which fresnelDielectric() equals F0 + (1 - F0) * w. It lets a tinted F0 follow
/// the exact curve.
inline float fresnelWeight(float vDotH, float eta) {
  const float f0 = iorToF0(eta);
  return std::clamp((fresnelDielectric(vDotH, eta) - f0) / (1 - f0), 0.0F, 1.0F);
}

/// Returns (1 - VoH)^5, the weight w in Schlick's (1994) F = F0 + (1 - F0) * w. glTF specifies it for metals.
inline float schlickWeight(float vDotH) {
  const float oneMinusCosine = std::max(1 - vDotH, 0.0F);
  return squared(squared(oneMinusCosine)) * oneMinusCosine;
}

/// The anisotropic GGX distribution of Walter et al., "Microfacet Models for Refraction through Rough
/// Surfaces" (2007), with the height-correlated Smith masking of Heitz, "Understanding the Masking-Shadowing
/// Function in Microfacet-Based BRDFs" (2014).
struct Ggx {
  glm::vec2 alpha;  ///< The squared roughness along X and along Y.

  /// D(H): the density of microfacets with the normal H (Walter et al. 2007; Heitz 2014 for anisotropy).
  [[nodiscard]] float distribution(const glm::vec3& h) const {
    const float area = alpha.x * alpha.y;
    return area * area * area /
           (kPi * squared(squared(h.x * alpha.y) + squared(h.y * alpha.x) + squared(h.z * area)));
  }

  /// Returns |NoW| * (1 + 2 Lambda(W)), where Lambda is Smith's auxiliary function (Heitz 2014). Both masking
  /// terms are built from it.
  [[nodiscard]] float stretchedLength(const glm::vec3& w) const {
    return std::sqrt(squared(w.x * alpha.x) + squared(w.y * alpha.y) + w.z * w.z);
  }

  /// G1(V) / NoV, where Smith's G1 is the fraction of microfacets that are visible from V.
  [[nodiscard]] float g1OverNoV(const glm::vec3& v) const { return 2 / (v.z + stretchedLength(v)); }

  /// G2(V, L) / G1(V): the fraction of the microfacets visible from V that are also visible from L (Heitz
  /// 2014).
  [[nodiscard]] float g2OverG1(const glm::vec3& v, const glm::vec3& l) const {
    const float stretchedV = stretchedLength(v);
    return std::abs(l.z) * (v.z + stretchedV) / (std::abs(l.z) * stretchedV + v.z * stretchedLength(l));
  }

  /// Samples a microfacet normal with the pdf D * NoH, by stretching a cosine-weighted direction.
  [[nodiscard]] glm::vec3 sampleNormal(glm::vec2 u) const {
    return glm::normalize(sampleCosineHemisphere(u) * glm::vec3(alpha, 1));
  }

  /// Samples a microfacet normal that is visible from V, with the pdf D * G1(V) * VoH / NoV: Dupuy and
  /// Benyoub, "Sampling Visible GGX Normals with Spherical Caps" (2023).
  [[nodiscard]] glm::vec3 sampleVisibleNormal(const glm::vec3& v, glm::vec2 u) const {
    // Stretch V into the space where alpha is 1, sample a spherical cap, and stretch the half vector back.
    const glm::vec3 vStretched = glm::normalize(glm::vec3(glm::vec2(v) * alpha, v.z));
    const float z = (1 - u.x) * (1 + vStretched.z) - vStretched.z;
    const glm::vec3 h =
        glm::vec3(unitCirclePoint(u.y) * std::sqrt(std::max(1 - z * z, 0.0F)), z) + vStretched;
    return glm::normalize(glm::vec3(glm::vec2(h) * alpha, std::max(h.z, 1e-7F)));
  }
};

inline Ggx isotropicGgx(float roughness) {
  return {glm::vec2(roughness * roughness)};
}

/// The "Charlie" sheen of Estevez and Kulla, "Production Friendly Microfacet Sheen BRDF" (2017).
class CharlieSheen {
 public:
  explicit CharlieSheen(float roughness)
      : alpha_(std::max(roughness * roughness, kMinAlpha)), smoothness_(squared(1 - alpha_)) {}

  /// Returns the BRDF times NoL for white sheen: D * G / (4 NoV), with G = 1 / (1 + Lambda(V) + Lambda(L)).
  [[nodiscard]] float evaluate(const glm::vec3& v, const glm::vec3& l) const {
    const glm::vec3 h = v + l;
    const float sineSquared = 1 - h.z * h.z / glm::dot(h, h);
    const float d = (2 + 1 / alpha_) * std::pow(std::max(sineSquared, 0.0F), 0.5F / alpha_) / (2 * kPi);
    return d / ((1 + lambda(v.z) + lambda(l.z)) * 4 * v.z);
  }

 private:
  static constexpr float kMinAlpha = 0.01F;  // A narrower rim of light would be all noise.

  /// Lambda: the paper's curve fit, whose parameters are interpolated between a rough and a smooth set.
  [[nodiscard]] float lambda(float cosine) const {
    const auto between = [&](float rough, float smooth) { return rough + (smooth - rough) * smoothness_; };
    const auto fit = [&](float x) {
      return between(21.5473F, 25.3245F) /
                 (1 + between(3.82987F, 3.32435F) * std::pow(x, between(0.19823F, 0.16801F))) +
             between(-1.97760F, -1.27393F) * x + between(-4.32054F, -4.85967F);
    };
    return std::exp(cosine < 0.5F ? fit(cosine) : 2 * fit(0.5F) - fit(std::max(1 - cosine, 0.0F)));
  }

  float alpha_;
  float smoothness_;
};

}  // namespace ssao
