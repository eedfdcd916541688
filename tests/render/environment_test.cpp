// Tests image-based lighting: resampling, irradiance, reflectance, the tone map, and reading Radiance files.

#include "render/light/environment.h"

#include <rapidcheck.h>

#include <glm/geometric.hpp>
#include <numbers>

#include "core/image/radiance.h"
#include "render/light/reflectance.h"
#include "render/shading/shading.h"
#include "support/support.h"

namespace ssao::test {
namespace {

using namespace std::string_literals;

/// Returns the specular and the diffuse reflectance of a grey surface.
glm::vec2 greyReflectance(float colour, float metallic, float roughness, float nDotV) {
  const Reflectance reflectance =
      computeReflectance(glm::vec3(colour), metallic, roughness, nDotV, glm::vec3(1));
  return {reflectance.specular.r, reflectance.diffuse.r};
}

glm::vec3 neutralToneMap(const glm::vec3& light) {
  Shading shading;
  shading.toneMap = ToneMap::Neutral;
  return shading.toDisplay(light);
}

float randomFraction() {
  return static_cast<float>(*rc::gen::resize(100, rc::gen::inRange(0, 1001))) / 1000;
}

TEST(EquirectMap, ResamplingPreservesTheEnergyOfOnePixel) {
  CHECK_PROPERTY([] {
    const glm::ivec2 size(*rc::gen::inRange(1, 70), *rc::gen::inRange(1, 70));
    const glm::ivec2 lit(*rc::gen::inRange(0, size.x), *rc::gen::inRange(0, size.y));
    const EquirectMap map(16, size, [&](int x, int y) { return glm::vec3(glm::ivec2(x, y) == lit ? 1 : 0); });
    const double step = std::numbers::pi / size.y;
    const double fraction = (std::cos(lit.y * step) - std::cos((lit.y + 1) * step)) / 2 / size.x;
    RC_ASSERT(std::abs(map.mean().r / fraction - 1) < 1e-4);
  });
}

TEST(Environment, IrradianceIsTheCosineWeightedSumOfTheMap) {
  const EquirectMap radiance = loadEnvironmentMap("studio").radiance;
  const Environment environment({radiance});
  const EquirectMap coarse = radiance.resized(32);
  CHECK_PROPERTY([&] {
    const glm::vec3 normal = equirectToDirection({randomFraction(), randomFraction()});
    double sum = 0;
    for (int i = 0; i < 64 * 32; ++i)
      sum += coarse.texel(i % 64, i / 64).g * coarse.solidAngle(i / 64) *
             std::max(glm::dot(normal, coarse.texelDirection(i % 64, i / 64)), 0.0F);
    const KeyAndFill light = environment.irradiance(normal);
    RC_ASSERT(std::abs(light.key.g + light.fill.g - sum / std::numbers::pi) < 0.006);
  });
}

TEST(Environment, AnOvercastSkyGivesOneOnAnUnoccludedFloor) {
  const KeyAndFill light = Environment(loadEnvironmentMap("overcast")).irradiance({0, 1, 0});
  EXPECT_NEAR(light.key.r + light.fill.r, 1, 0.003);
}

TEST(Reflectance, AWhiteSurfaceReturnsAllLightAndABlackOneLittle) {
  CHECK_PROPERTY([] {
    const float roughness = randomFraction();
    const glm::vec2 white = greyReflectance(1, randomFraction(), roughness, randomFraction());
    RC_ASSERT(std::abs(white.x + white.y - 1) < 1e-4F);
    const glm::vec2 black = greyReflectance(0, 0, roughness, 1);
    RC_ASSERT(black.x + black.y < 0.041F);
    RC_ASSERT(black.x > 0.01F);
  });
}

TEST(Reflectance, TheNeutralToneMapKeepsColoursAndRollsHighlightsOff) {
  // A colour under a uniform light of 1 is reproduced exactly, because its specular 0.04 is subtracted.
  const glm::vec3 colour(0.5F, 0.2F, 0.08F);
  EXPECT_LT(glm::distance(neutralToneMap(colour + 0.04F), colour), 1e-6F);
  EXPECT_NEAR(neutralToneMap(glm::vec3(1.04F)).r, 0.88F, 1e-5F);
  EXPECT_NEAR(neutralToneMap(glm::vec3(0.04F)).r, 0.01F, 1e-6F);
  EXPECT_GT(neutralToneMap({1000, 0, 0}).g, 0.99F);
}

TEST(Radiance, DecodesRunLengthsAndRejectsEveryTruncatedFile) {
  const std::string file =
      "#?RADIANCE\r\nEXPOSURE=1\r\n\r\n+Y 2 +X 8\n\2\2\0\10\210\200\2\100\40\206\0\210\0\210\202"s +
      std::string(32, '\x80');
  const Image image = decodeRadiance(file);
  EXPECT_EQ(valueAt(image, 7, 0), 0.5F);
  EXPECT_THAT((std::array{valueAt(image, 7, 1), valueAt(image, 0, 1, 1), valueAt(image, 1, 1, 1),
                          valueAt(image, 2, 1, 1)}),
              ElementsAre(2, 1, 0.5F, 0));
  for (std::size_t size = 0; size < file.size(); ++size)
    EXPECT_THROW(decodeRadiance(file.substr(0, size)), FileError);
  EXPECT_THAT(errorOf([] { decodeRadiance("#?\n\n-Y 1 +X 8\n\2\2\0\10\211\0"s); }), HasSubstr("damaged"));
}

}  // namespace
}  // namespace ssao::test
