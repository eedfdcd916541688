// Tests the path tracer's BSDF, environment light and sampler for energy conservation, matching pdfs and
// stratification.

#include "render/path/bsdf.h"

#include <random>

#include "render/path/environment_light.h"
#include "render/path/sobol_sampler.h"
#include "render/path/thin_film.h"
#include "support/support.h"

namespace ssao::path {
namespace {

struct Case {
  const char* name;
  MaterialParams params;
};

/// Returns a material for each lobe, and one with all lobes at once. None of them absorbs any light.
std::vector<Case> whiteMaterials(float roughness) {
  const glm::vec3 leaning = glm::normalize(glm::vec3(0.1, 0.05, 1));
  return {
      {"matte", {.specular = 0}},
      {"plastic", {.roughness = roughness}},
      {"dense plastic", {.roughness = roughness, .ior = 2.4F}},
      {"metal", {.metallic = 1, .roughness = roughness}},
      {"brushed metal", {.metallic = 1, .roughness = roughness, .anisotropy = 0.7F}},
      {"thin glass", {.roughness = roughness, .transmission = 1}},
      {"into glass", {.roughness = roughness, .transmission = 1, .isSolid = true}},
      {"out of glass", {.roughness = roughness, .transmission = 1, .isSolid = true, .isInside = true}},
      {"sheen", {.specular = 0, .sheenColour = glm::vec3(1), .sheenRoughness = std::max(roughness, 0.3F)}},
      {"coat", {.specular = 0, .clearcoat = 1, .clearcoatRoughness = roughness}},
      {"all",
       {.metallic = 0.3F,
        .roughness = roughness,
        .transmission = 0.5F,
        .isSolid = true,
        .sheenColour = glm::vec3(0.5),
        .sheenRoughness = 0.6F,
        .clearcoat = 0.7F,
        .clearcoatRoughness = 0.4F,
        .clearcoatNormal = leaning}}};
}

glm::vec3 eyeAt(float nDotV) {
  return {glm::vec2(0.8F, 0.6F) * std::sqrt(1 - nDotV * nDotV), nDotV};
}

glm::dvec3 estimateAlbedo(const Bsdf& bsdf) {
  constexpr std::uint32_t kCount = 1U << 13U;
  glm::dvec3 sum(0);
  for (std::uint32_t i = 0; i < kCount; ++i) {
    if (const auto direction = bsdf.sample(SobolSampler({}, i, kCount, 1).next2D())) {
      const Bsdf::Evaluation value = bsdf.evaluate(*direction);
      if (value.pdf > 0) sum += (value.diffuse + value.specular) / (value.pdf * kCount);
    }
  }
  for (const Bsdf::DeltaLobe& lobe : bsdf.deltaLobes()) sum += lobe.weight;
  return sum;
}

TEST(Bsdf, EachLobePassesTheWhiteFurnaceTest) {
  for (const float roughness : {0.0F, 0.1F, 0.33F, 0.6F, 1.0F}) {
    for (const auto& [name, params] : whiteMaterials(roughness)) {
      for (const float nDotV : {0.1F, 0.4F, 0.7F, 1.0F}) {
        SCOPED_TRACE(testing::Message() << name << ", roughness " << roughness << ", NoV " << nDotV);
        // The albedo tables hold an anisotropic lobe only along its axes, and are coarse at the critical
        // angle.
        EXPECT_NEAR(estimateAlbedo(Bsdf(params, eyeAt(nDotV))).g, 1,
                    params.anisotropy > 0 || params.isInside ? 0.05 : 0.015);
      }
    }
  }
}

TEST(Bsdf, IridescenceAddsColourButNoEnergy) {
  for (const float metallic : {0.0F, 1.0F}) {
    double widest = 0;
    for (const float thickness : {150.0F, 300.0F, 450.0F, 900.0F}) {
      const MaterialParams params = {.colour = glm::vec3(metallic > 0 ? 0.2F : 1),
                                     .metallic = metallic,
                                     .roughness = 0.2F,
                                     .iridescence = 1,
                                     .iridescenceIor = 2,
                                     .iridescenceThickness = thickness};
      const glm::vec3 albedo = estimateAlbedo(Bsdf(params, eyeAt(0.8F)));
      EXPECT_LT(maxComponent(albedo), 1.01);
      widest = std::max<double>(widest, maxComponent(albedo) + maxComponent(-albedo));
    }
    EXPECT_GT(widest, 0.1);
  }
}

TEST(ThinFilm, AQuarterWaveCoatingCancelsTheReflection) {
  const float ior = std::sqrt(1.5F);
  EXPECT_LT(thinFilmReflectance(1, ior, 550 / (4 * ior), glm::vec3(0.04F)).g, 0.002);
  EXPECT_NEAR(thinFilmReflectance(1, ior, 550 / (2 * ior), glm::vec3(0.04F)).g, 0.04, 0.003);
}

/// Runs Pearson's chi-squared test of `sample` against `pdf`. Returns how many standard deviations the
/// statistic lies above its expected value.
double chiSquaredDeviation(const std::function<std::optional<glm::vec3>(glm::vec2)>& sample,
                           const std::function<float(const glm::vec3&)>& pdf) {
  constexpr int kRows = 12;
  constexpr int kColumns = 24;
  constexpr int kSteps = 80;
  constexpr int kCount = 60'000;
  constexpr double kMinExpected = 5;
  std::vector<double> observed(kRows * kColumns + 1);  // The last bin counts failed samples.
  std::mt19937 random(1);
  const auto number = [&] { return static_cast<float>(random() >> 8U) * 0x1p-24F; };
  for (int i = 0; i < kCount; ++i) {
    const float first = number();
    const auto direction = sample({first, number()});
    const glm::ivec2 cell(directionToEquirect(direction ? glm::vec3(direction->x, direction->z, direction->y)
                                                        : glm::vec3(1, 0, 0)) *
                          glm::vec2(kColumns, kRows));
    ++observed[direction ? std::min(cell.y, kRows - 1) * kColumns + cell.x % kColumns : kRows * kColumns];
  }
  std::vector<double> expected(observed.size());
  expected.back() = kCount;
  const EquirectMap grid(kRows * kSteps);
  for (int y = 0; y < grid.height(); ++y) {
    for (int x = 0; x < grid.width(); ++x) {
      const glm::vec3 direction = grid.texelDirection(x, y);
      const double expectedCount = kCount * pdf({direction.x, direction.z, direction.y}) * grid.solidAngle(y);
      expected[y / kSteps * kColumns + x / kSteps] += expectedCount;
      expected.back() -= expectedCount;
    }
  }
  double sum = 0;
  double degreesOfFreedom = 0;
  glm::dvec2 pooled(0);
  for (std::size_t i = 0; i < observed.size(); ++i) {
    if (expected[i] < kMinExpected || i + 1 == observed.size()) {
      pooled += glm::dvec2(observed[i], expected[i]);
      continue;
    }
    sum += std::pow(observed[i] - expected[i], 2) / expected[i];
    ++degreesOfFreedom;
  }
  sum += std::pow(pooled.x - pooled.y, 2) / std::max(pooled.y, 0.002 * kCount);
  return (sum - degreesOfFreedom) / std::sqrt(2 * degreesOfFreedom);
}

TEST(Bsdf, EachSamplerHasItsDensity) {
  for (const float roughness : {0.4F, 0.9F}) {
    for (const auto& [name, params] : whiteMaterials(roughness)) {
      for (const float nDotV : {0.35F, 0.9F}) {
        const Bsdf bsdf(params, eyeAt(nDotV));
        EXPECT_LT(chiSquaredDeviation([&](glm::vec2 u) { return bsdf.sample(u); },
                                      [&](const glm::vec3& l) { return bsdf.evaluate(l).pdf; }),
                  4)
            << name << ", roughness " << roughness << ", NoV " << nDotV;
      }
    }
  }
}

TEST(Bsdf, TheChiSquaredTestDetectsAWrongPdf) {
  const MaterialParams rough = {.metallic = 1, .roughness = 0.52F};
  const MaterialParams smooth = {.metallic = 1, .roughness = 0.5F};
  const Bsdf first(rough, eyeAt(0.7F));
  const Bsdf second(smooth, eyeAt(0.7F));
  EXPECT_GT(chiSquaredDeviation([&](glm::vec2 u) { return first.sample(u); },
                                [&](const glm::vec3& l) { return second.evaluate(l).pdf; }),
            4);
}

TEST(EnvironmentLight, SamplesFollowThePdf) {
  const EnvironmentLight light(EquirectMap(24, [](const glm::vec3& at) {
    return glm::vec3(0.1F + std::exp(3 * at.x - 2 * at.z) + std::exp(5 * at.y));
  }));
  // Y and Z are swapped, so that the test's bins hold whole texels.
  const auto swapped = [](const glm::vec3& direction) {
    return glm::vec3(direction.x, direction.z, direction.y);
  };
  EXPECT_LT(chiSquaredDeviation([&](glm::vec2 u) { return swapped(light.sample(u).direction); },
                                [&](const glm::vec3& l) { return light.evaluate(swapped(l)).pdf; }),
            4);
}

TEST(SobolSampler, EachPairOfDimensionsIsStratified) {
  constexpr std::uint32_t kCount = 16;
  // Stratification must hold for one pixel's paths, and for those of four neighbouring pixels together.
  for (const int side : {1, 2}) {
    for (int skipped = 0; skipped < 5; ++skipped) {
      std::set<int> cells;
      for (std::uint32_t i = 0; i < kCount * side * side; ++i) {
        SobolSampler sampler(glm::ivec2(6, 10) + glm::ivec2(i / kCount % 2, i / kCount / 2), i % kCount,
                             kCount, 7);
        for (int k = 0; k < skipped; ++k) sampler.next2D();
        const glm::ivec2 cell(sampler.next2D() * static_cast<float>(4 * side));
        cells.insert(100 * cell.x + cell.y);
      }
      EXPECT_EQ(cells.size(), kCount * side * side);
    }
  }
}

}  // namespace
}  // namespace ssao::path
