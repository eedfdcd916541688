// Tests studio lighting on scenes whose irradiance and shadows have closed-form solutions.

#include <fmt/format.h>

#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>

#include "core/image/pixels.h"
#include "render/light/equirect_map.h"
#include "support/support.h"

#ifdef SSAO_EMBREE_VERSION
namespace ssao::test {
namespace {

constexpr const char* kFloor = "v -9 0 -9\nv -9 0 9\nv 9 0 9\nv 9 0 -9\nf -4 -3 -2 -1\n";

/// A view from above that is 8 units and 81 pixels wide, with +X to the right and +Z down. The middle pixel
/// sees the origin.
constexpr const char* kFromAbove =
    "device=cpu size=81x81 eye=0,4,0 target=0,0,0 fov=90 ortho=true method=rays radius=100 ";

std::string makeSphereObj(const glm::dvec3& centre) {
  constexpr int kSteps = 48;
  std::string text;
  for (int i = 0; i < 2 * kSteps * kSteps; ++i) {
    const glm::vec2 corner(i % (2 * kSteps), i / (2 * kSteps));
    for (const glm::vec2 step : {glm::vec2(0, 0), {1, 0}, {1, 1}, {0, 1}}) {
      const glm::dvec3 point =
          centre + glm::dvec3(equirectToDirection((corner + step) / glm::vec2(2 * kSteps, kSteps)));
      text += fmt::format("v {:.5f} {:.5f} {:.5f}\n", point.x, point.y, point.z);
    }
    text += "f -4 -3 -2 -1\n";
  }
  return text;
}

class ClosedForms : public testing::Test {
 protected:
  /// Writes an environment map in the orientation that the manual describes, and returns the settings that
  /// use it.
  std::string writeEnvironment(const std::function<glm::vec3(const glm::vec3&)>& radianceToward,
                               int width = 512) {
    Image image = blankImage(width, width / 2, 3, SampleType::Float);
    auto value = std::get<Image::Floats>(image.samples).begin();
    for (int i = 0; i < width * width / 2; ++i) {
      const glm::vec2 angles =
          glm::radians(360.0F) * (glm::vec2(i % width, i / width) + 0.5F) / static_cast<float>(width);
      const glm::vec3 colour = radianceToward({-std::sin(angles.y) * std::cos(angles.x), std::cos(angles.y),
                                               -std::sin(angles.y) * std::sin(angles.x)});
      for (int c = 0; c < 3; ++c) *value++ = colour[c];
    }
    const auto file = folder_ / fmt::format("sky{}.exr", ++files_);
    saveImage(image, file);
    return fmt::format(" device=cpu environment={} ", file.string());
  }

  /// Returns the radiance of a small sun, which gives the value 1 on a surface that faces it.
  static float sun(const glm::vec3& direction, const glm::vec3& centre) {
    const float rim = std::cos(glm::radians(4.0F));
    return std::max(glm::dot(direction, glm::normalize(centre)) - rim, 0.0F) / ((1 - rim) * (1 - rim));
  }

  TempFolder folder_;
  int files_ = 0;
};

TEST_F(ClosedForms, AWhiteBallVanishesInAWhiteFurnace) {
  const std::string furnace = writeEnvironment([](const glm::vec3&) { return glm::vec3(1); }, 2);
  for (const char* pass : {"lit", "irradiance"}) {
    const Image image =
        render(modelFromText(makeSphereObj({})),
               furnace + "size=48x48 method=rays radius=9 color=white background=white pass=" + pass);
    EXPECT_THAT(valuesOf(image), testing::Each(testing::FloatNear(1, 0.004F))) << pass;
  }
}

TEST_F(ClosedForms, APlaneUnderASmallSunFollowsTheCosineLaw) {
  for (const glm::vec3 centre : {glm::vec3(0.2F, 1, 0), {1, 1, 1}, {-1, 0.2F, 0}, {0, -1, 1}}) {
    const Image image =
        render(modelFromText(kFloor), kFromAbove + writeEnvironment([&](const glm::vec3& direction) {
                                        return glm::vec3(sun(direction, centre));
                                      }) + "pass=irradiance");
    EXPECT_THAT(valuesOf(image),
                testing::Each(testing::FloatNear(std::max(glm::normalize(centre).y, 0.0F), 0.005F)));
  }
}

TEST_F(ClosedForms, ASphereOccludesItsFormFactorOfAUniformSky) {
  const Image image = render(modelFromText(kFloor + makeSphereObj({0, 1.5, 0})),
                             kFromAbove + writeEnvironment([](const glm::vec3&) { return glm::vec3(1); }, 2) +
                                 "pass=irradiance samples=256");
  for (const int step : {13, 20, 30}) {
    const double distance = std::hypot(step * 8.0 / 81, 1.5);
    EXPECT_NEAR(valueAt(image, 40 + step, 40), 1 - 1.5 / std::pow(distance, 3), 0.008) << step;
  }
}

TEST_F(ClosedForms, TwoSunsCastShadowsInEachOthersColourAndTurnWithTheRotation) {
  const ModelPtr model = modelFromText(kFloor + makeSphereObj({0, 2, 0}));
  const std::string settings = kFromAbove + writeEnvironment([](const glm::vec3& direction) {
                                 return glm::vec3(sun(direction, {1, 1, 0}), 0, sun(direction, {0, 1, 1}));
                               }) +
                               "pass=irradiance ";
  const auto expectAt = [](const Image& image, glm::ivec2 pixel, glm::vec2 redAndBlue) {
    EXPECT_NEAR(valueAt(image, pixel.x, pixel.y, 0), redAndBlue.x * std::sqrt(0.5), 0.006)
        << pixel.x << "," << pixel.y;
    EXPECT_NEAR(valueAt(image, pixel.x, pixel.y, 2), redAndBlue.y * std::sqrt(0.5), 0.006)
        << pixel.x << "," << pixel.y;
  };
  const Image image = render(model, settings);
  expectAt(image, {20, 40}, {0, 1});
  expectAt(image, {40, 20}, {1, 0});
  expectAt(image, {60, 40}, {1, 1});
  // The shadow's edge lies 2 + sqrt(2) from the middle, and half of the sun is visible there.
  EXPECT_NEAR((valueAt(image, 5, 40) + valueAt(image, 6, 40)) / 2, std::sqrt(0.5) / 2, 0.04);
  // The rotation moves the sun at +Z to the right.
  expectAt(render(model, settings + "environment-rotation=90"), {20, 40}, {1, 0});
  expectAt(render(model, settings + "radius=1"), {20, 40}, {1, 1});
  expectAt(render(model, settings + "exposure=1"), {60, 40}, {2, 2});
}

TEST_F(ClosedForms, APointLightCastsAShadowOnlyWhenAsked) {
  const ModelPtr model = modelFromText(kFloor + makeSphereObj({0, 2, 0}));
  const std::string settings = std::string(kFromAbove) + "pass=irradiance ambient=0 light=6,8,0 ";
  EXPECT_NEAR(valueAt(render(model, settings), 20, 40), std::sqrt(0.5), 0.003);
  const Image image = render(model, settings + "shadows=true");
  EXPECT_EQ(valueAt(image, 20, 40), 0);
  EXPECT_NEAR(valueAt(image, 60, 40), 2 / std::sqrt(5), 0.003);
}

TEST_F(ClosedForms, WithSsaoOcclusionScalesTheUnshadowedLight) {
  const std::string settings = "size=64x48 method=ssao background=white" +
                               writeEnvironment([](const glm::vec3&) { return glm::vec3(1); }, 2);
  const Image occlusion = render(scene("shapes"), settings + "pass=ao");
  EXPECT_LT(meanOf(occlusion), 0.99);
  EXPECT_LT(rmse(occlusion, render(scene("shapes"), settings + "pass=irradiance")), 1e-4);
}

TEST(Studio, FewRaysLoseOnlyTheFinestShadowsAndManyKeepThose) {
  const std::string settings =
      "device=cpu size=120x90 supersample=2 environment=studio method=rays radius=50% pass=irradiance ";
  const Image truth = render(scene("shapes"), settings + "blur=none samples=512");
  EXPECT_LT(rmse(truth, render(scene("shapes"), settings + "samples=32")), 0.007);
  const Image few = render(scene("shapes"), settings + "samples=8");
  EXPECT_LT(fractionBeyond(truth, few, 20), 0.01);
  EXPECT_NEAR(meanOf(few), meanOf(truth), 0.001);
}

TEST_F(ClosedForms, TheBentNormalLeansAwayFromAWall) {
  const ModelPtr model = modelFromText(
      std::string(kFloor) + "v -0.06 0 -9\nv -0.06 0 9\nv -0.06 9 9\nv -0.06 9 -9\nf -4 -3 -2 -1\n");
  const Image image = render(model, std::string(kFromAbove) + "pass=bent-normal samples=256 radius=3.5");
  // Over a quarter of the sphere, the cosine-weighted mean is 2/3 up and 4/(3 pi) across.
  EXPECT_NEAR(valueAt(image, 40, 40, 0) / valueAt(image, 40, 40, 2), 2 / glm::radians(180.0), 0.04);
  EXPECT_NEAR(valueAt(image, 80, 40, 2), 1, 1e-4);
}

TEST(Studio, MatchesBlinnPhongShadingWhenNoPbrFeatureIsUsed) {
  for (const char* more : {"", "ground=true", "ground=true background=transparent",
                           "light=1,3,2,1,0.5,0.2 attenuation=0.1,0.1 exposure=1", "pass=split"}) {
    const std::string settings = fmt::format("size=120x80 supersample=2 device=cpu {} ", more);
    EXPECT_EQ(
        fractionBeyond(render(scene("materials"), settings, SampleType::Byte),
                       render(scene("materials"), settings + "transparency=true", SampleType::Byte), 1.5),
        0)
        << more;
  }
}

}  // namespace
}  // namespace ssao::test
#endif
