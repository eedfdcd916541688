#include "render/light/reflectance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>
#include <numbers>

#include "render/light/microfacet.h"

namespace ssao {
namespace {

/// Integrates the GGX lobe for one entry of the split-sum table, and returns the scale and the bias on F0 of
/// Schlick's Fresnel term.
glm::vec2 integrateGgx(float roughness, float nDotV) {
  constexpr int kSamples = 64;
  const Ggx ggx = isotropicGgx(roughness);
  const glm::vec3 v(std::sqrt(1 - nDotV * nDotV), 0, nDotV);
  glm::vec2 sum(0);
  for (int i = 0; i < kSamples; ++i) {
    // The samples lie on a golden-ratio spiral.
    const glm::vec3 h = ggx.sampleNormal({(i + 0.5) / kSamples, glm::fract(i / std::numbers::phi)});
    const glm::vec3 l = reflectAbout(v, h);
    if (l.z <= 0) continue;
    // The weight is the BRDF times NoL over the pdf, without F: G2 * VoH / (NoH * NoV).
    const float vDotH = glm::dot(v, h);
    const float weight = ggx.g1OverNoV(v) * ggx.g2OverG1(v, l) * vDotH / h.z;
    sum += weight * glm::vec2(1 - schlickWeight(vDotH), schlickWeight(vDotH));
  }
  // Dividing by at least the sum keeps the albedo from exceeding 1.
  return sum / std::max(sum.x + sum.y, static_cast<float>(kSamples));
}

/// Interpolates the split-sum table bilinearly.
glm::vec2 lookUpSplitSum(float roughness, float nDotV) {
  const auto toCoordinate = [](float value) {
    return value > 0 ? std::min(value * kSplitSumSteps, kSplitSumSteps - 1e-3F) : 0;
  };
  const glm::vec2 position(toCoordinate(nDotV), toCoordinate(roughness));
  const glm::ivec2 cell(position);
  const auto inRow = [&](int row) {
    const int left = row * (kSplitSumSteps + 1) + cell.x;
    return glm::mix(splitSumTable()[left], splitSumTable()[left + 1], glm::fract(position.x));
  };
  return glm::mix(inRow(cell.y), inRow(cell.y + 1), glm::fract(position.y));
}

/// Returns the reflectance of a GGX lobe from its F0 and the split-sum `scale` and `bias`. The energy that
/// single scattering loses is returned as diffuse light: Fdez-Aguera, "A Multiple-Scattering Microfacet Model
/// for Real-Time Image-based Lighting" (2019).
Reflectance computeSpecularReflectance(const glm::vec3& f0, float scale, float bias) {
  const glm::vec3 singleScatter = f0 * scale + bias;
  // F_avg is the mean of Schlick's Fresnel term over the hemisphere.
  const glm::vec3 averageFresnel = f0 + (1.0F - f0) / 21.0F;
  // E_ms = 1 - scale - bias is the energy that is not reflected after a single bounce.
  const glm::vec3 rescattered = averageFresnel * (1 - scale - bias);
  return {.specular = singleScatter, .diffuse = singleScatter * rescattered / (1.0F - rescattered)};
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

Reflectance computeReflectance(const glm::vec3& colour, float metallic, float roughness, float nDotV,
                               const glm::vec3& specularTint) {
  const glm::vec2 terms = lookUpSplitSum(roughness, nDotV);
  Reflectance dielectric = computeSpecularReflectance(specularTint * kDielectricF0, terms.x, terms.y);
  // The diffuse base receives the light that the specular layer does not reflect.
  dielectric.diffuse += colour * (1.0F - dielectric.specular - dielectric.diffuse);
  const Reflectance metal = computeSpecularReflectance(colour, terms.x, terms.y);
  return {.specular = glm::mix(dielectric.specular, metal.specular, metallic),
          .diffuse = glm::mix(dielectric.diffuse, metal.diffuse, metallic)};
}

Reflectance addSheenLayer(const Reflectance& base, const glm::vec3& sheen, float nDotV) {
  // This curve is not from a paper. It simply rises toward the silhouette, as the albedo of cloth does.
  const glm::vec3 sheenAlbedo = sheen * (0.1F + 0.6F * squared(std::max(1 - nDotV, 0.0F)));
  const float baseWeight = 1 - maxComponent(sheenAlbedo);
  return {.specular = base.specular * baseWeight, .diffuse = base.diffuse * baseWeight + sheenAlbedo};
}

glm::vec3 dominantReflection(const glm::vec3& toEye, const glm::vec3& normal, float roughness) {
  // The cube of the roughness is a simpler weight than the paper's.
  return glm::normalize(glm::mix(reflectAbout(toEye, normal), normal, roughness * roughness * roughness));
}

}  // namespace ssao
