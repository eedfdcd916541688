#include "render/light/reflectance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>
#include <numbers>

namespace ssao {
namespace {

/// Integrates the GGX lobe for one entry of the split-sum table, and returns the scale and the bias on F0. F
/// is Schlick's Fresnel term, and G is height-correlated Smith masking (Heitz, "Understanding the
/// Masking-Shadowing Function in Microfacet-Based BRDFs", 2014).
glm::vec2 integrateGgx(float roughness, float nDotV) {
  constexpr int kSamples = 64;
  const float alphaSquared = std::pow(roughness, 4.0F);
  const glm::vec3 v(std::sqrt(1 - nDotV * nDotV), 0, nDotV);
  const auto masking = [&](float cosine) {
    return std::sqrt(alphaSquared + (1 - alphaSquared) * cosine * cosine);
  };
  glm::vec2 sum(0);
  for (int i = 0; i < kSamples; ++i) {
    // Sample the half vector H in proportion to D * NoH, on a golden-ratio spiral.
    const float u = (static_cast<float>(i) + 0.5F) / kSamples;
    const float azimuth = static_cast<float>(i) * 2 * std::numbers::pi_v<float> / std::numbers::phi_v<float>;
    const float nDotH = std::sqrt((1 - u) / (1 + (alphaSquared - 1) * u));
    const glm::vec3 h(
        glm::vec2(std::cos(azimuth), std::sin(azimuth)) * std::sqrt(std::max(1 - nDotH * nDotH, 0.0F)),
        nDotH);
    const float vDotH = glm::dot(v, h);
    const float nDotL = 2 * vDotH * nDotH - nDotV;
    if (nDotL <= 0) continue;
    // The weight is the BRDF times NoL over the pdf, without F: G * VoH / (NoH * NoV).
    const float weight = 2 * nDotL * vDotH / (nDotH * (nDotL * masking(nDotV) + nDotV * masking(nDotL)));
    const float fresnel = std::pow(std::max(1 - vDotH, 0.0F), 5.0F);
    sum += weight * glm::vec2(1 - fresnel, fresnel);
  }
  // Dividing by at least the sum keeps the albedo from exceeding 1.
  return sum / std::max(sum.x + sum.y, static_cast<float>(kSamples));
}

}  // namespace

const SplitSumTable& splitSumTable() {
  static const auto kTable = [] {
    SplitSumTable table{};
    for (int row = 0, entry = 0; row <= kSplitSumSteps; ++row) {
      for (int column = 0; column <= kSplitSumSteps; ++column)
        table[entry++] = integrateGgx(static_cast<float>(row) / kSplitSumSteps,
                                      std::max(static_cast<float>(column) / kSplitSumSteps, 0.02F));
    }
    return table;
  }();
  return kTable;
}

}  // namespace ssao
