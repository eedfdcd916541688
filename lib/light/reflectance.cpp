#include "light/reflectance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>
#include <numbers>

namespace ssao {
namespace {

constexpr int kSteps = 16;
constexpr float kDielectricF0 = 0.04F;  // At an index of refraction of 1.5.

/// The scale and bias on F0 of the split sum (Karis, "Real Shading in Unreal Engine 4", 2013), with Schlick's
/// Fresnel term and height-correlated Smith masking (Heitz, "Understanding the Masking-Shadowing Function in
/// Microfacet-Based BRDFs", 2014).
glm::vec2 integrateGgx(float roughness, float nDotV) {
  constexpr int kSamples = 64;
  const float alphaSquared = std::pow(roughness, 4.0F);
  const glm::vec3 eye(std::sqrt(1 - nDotV * nDotV), 0, nDotV);
  const auto masking = [&](float cosine) {
    return std::sqrt(alphaSquared + (1 - alphaSquared) * cosine * cosine);
  };
  glm::vec2 sum(0);
  for (int i = 0; i < kSamples; ++i) {
    const float share = (static_cast<float>(i) + 0.5F) / kSamples;
    const float azimuth = static_cast<float>(i) * 2 * std::numbers::pi_v<float> / std::numbers::phi_v<float>;
    const float nDotH = std::sqrt((1 - share) / (1 + (alphaSquared - 1) * share));
    const glm::vec3 halfway(
        glm::vec2(std::cos(azimuth), std::sin(azimuth)) * std::sqrt(std::max(1 - nDotH * nDotH, 0.0F)),
        nDotH);
    const float vDotH = glm::dot(eye, halfway);
    const float nDotL = 2 * vDotH * nDotH - nDotV;
    if (nDotL <= 0) continue;
    const float weight = 2 * nDotL * vDotH / (nDotH * (nDotL * masking(nDotV) + nDotV * masking(nDotL)));
    const float fresnel = std::pow(std::max(1 - vDotH, 0.0F), 5.0F);
    sum += weight * glm::vec2(1 - fresnel, fresnel);
  }
  return sum / std::max(sum.x + sum.y, static_cast<float>(kSamples));
}

glm::vec2 lookUp(float roughness, float nDotV) {
  static const auto kTable = [] {
    std::array<std::array<glm::vec2, kSteps + 1>, kSteps + 1> table{};
    for (int row = 0; row <= kSteps; ++row) {
      for (int column = 0; column <= kSteps; ++column)
        table[row][column] = integrateGgx(static_cast<float>(row) / kSteps,
                                          std::max(static_cast<float>(column) / kSteps, 0.02F));
    }
    return table;
  }();
  const auto inTable = [](float value) { return value > 0 ? std::min(value * kSteps, kSteps - 1e-3F) : 0; };
  const glm::vec2 place(inTable(nDotV), inTable(roughness));
  const glm::ivec2 cell(place);
  const glm::vec2 share = place - glm::vec2(cell);
  const auto inRow = [&](int row) { return glm::mix(kTable[row][cell.x], kTable[row][cell.x + 1], share.x); };
  return glm::mix(inRow(cell.y), inRow(cell.y + 1), share.y);
}

/// The light that one bounce loses returns in later ones, from all around (Fdez-Aguera, "A
/// Multiple-Scattering Microfacet Model for Real-Time Image-based Lighting", 2019).
Reflectance specular(const glm::vec3& f0, glm::vec2 terms) {
  const glm::vec3 once = f0 * terms.x + terms.y;
  const float lost = 1 - terms.x - terms.y;
  const glm::vec3 mean = f0 + (1.0F - f0) / 21.0F;  // Of Schlick's term over the hemisphere.
  return {once, once * mean * lost / (1.0F - mean * lost)};
}

}  // namespace

Reflectance reflectanceOf(const glm::vec3& colour, float metallic, float roughness, float nDotV,
                          const glm::vec3& specularTint) {
  const glm::vec2 terms = lookUp(roughness, nDotV);
  Reflectance plastic = specular(specularTint * kDielectricF0, terms);
  plastic.scattered += colour * (1.0F - plastic.mirrored - plastic.scattered);
  if (metallic == 0) return plastic;
  const Reflectance metal = specular(colour, terms);
  return {glm::mix(plastic.mirrored, metal.mirrored, metallic),
          glm::mix(plastic.scattered, metal.scattered, metallic)};
}

Reflectance withSheen(const Reflectance& below, const glm::vec3& sheen, float nDotV) {
  // From no paper: a simple curve that rises toward the outline, as the albedo of a cloth does.
  const float grazing = std::max(1 - nDotV, 0.0F);
  const glm::vec3 fuzz = sheen * (0.1F + 0.6F * grazing * grazing);
  const float passed = 1 - std::max({fuzz.r, fuzz.g, fuzz.b});
  return {below.mirrored * passed, below.scattered * passed + fuzz};
}

glm::vec3 neutralToneMap(glm::vec3 colour) {
  constexpr float kKnee = 0.8F - kDielectricF0;
  constexpr float kDesaturation = 0.15F;
  const float least = std::min({colour.r, colour.g, colour.b});
  colour -= least < 2 * kDielectricF0 ? least - least * least / (4 * kDielectricF0) : kDielectricF0;
  const float peak = std::max({colour.r, colour.g, colour.b});
  if (peak <= kKnee) return colour;
  const float compressed = 1 - (1 - kKnee) * (1 - kKnee) / (peak + 1 - 2 * kKnee);
  return glm::mix(glm::vec3(compressed), colour * (compressed / peak),
                  1 / (kDesaturation * (peak - compressed) + 1));
}

glm::vec3 acesToneMap(const glm::vec3& colour) {
  // By rows.
  constexpr glm::mat3 kInto(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
  constexpr glm::mat3 kOutOf(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276,
                             1.07602);
  const glm::vec3 x = glm::min(colour, 1e9F) / 0.6F * kInto;
  return glm::clamp(
      (x * (x + 0.0245786F) - 0.000090537F) / (x * (0.983729F * x + 0.432951F) + 0.238081F) * kOutOf, 0.0F,
      1.0F);
}

}  // namespace ssao
