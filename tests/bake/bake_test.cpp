// Tests of baking through the public Baker class, on small OBJ scenes whose correct results are known.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <rapidcheck.h>

#include <array>
#include <fstream>
#include <numbers>
#include <sstream>

#include "core/base/srgb.h"
#include "core/base/text.h"
#include "ssao/ssao.h"
#include "support/support.h"

#ifdef SSAO_EMBREE_VERSION
namespace ssao::test {
namespace {

Image bake(const std::string& obj, std::string_view settings) {
  const TempFolder folder;
  return Baker().texture(Scene(folder.write("model.obj", obj)), optionsOf(settings), SampleType::Float);
}

/// Returns the OBJ text of an upward-facing rectangle from `low` to `high` in x and z, with the given UV
/// corners.
std::string horizontalQuad(glm::dvec2 low, glm::dvec2 high, double y, glm::dvec2 lowUv = {0, 0},
                           glm::dvec2 highUv = {1, 1}) {
  std::string text;
  for (const glm::dvec2 corner : {glm::dvec2(0, 0), {0, 1}, {1, 1}, {1, 0}}) {
    const glm::dvec2 at = glm::mix(low, high, corner);
    const glm::dvec2 uv = glm::mix(lowUv, highUv, corner);
    text += fmt::format("v {} {} {}\nvt {} {}\n", at.x, y, at.y, uv.x, 1 - uv.y);
  }
  return text + "f -4/-4 -3/-3 -2/-2 -1/-1\n";
}

/// Returns the OBJ text of a box that has no UVs.
std::string box(glm::dvec3 low, glm::dvec3 high) {
  std::string text;
  for (unsigned i = 0; i < 8; ++i) {
    const glm::dvec3 at = glm::mix(low, high, glm::dvec3(i & 1U, i >> 1U & 1U, i >> 2U));
    text += fmt::format("v {} {} {}\n", at.x, at.y, at.z);
  }
  return text + "f -8 -6 -5 -7\nf -4 -3 -1 -2\nf -8 -7 -3 -4\nf -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3\n";
}

/// Returns the OBJ text of a smooth sphere. With `hasUvs`, its UVs are longitude and latitude.
std::string uvSphere(glm::dvec3 centre, double radius, int rings, bool hasUvs) {
  std::string text;
  for (int quad = 0; quad < 2 * rings * rings; ++quad) {
    for (const glm::ivec2 step : {glm::ivec2(0, 0), {1, 0}, {1, 1}, {0, 1}}) {
      const glm::ivec2 node = glm::ivec2(quad / rings, quad % rings) + step;
      const glm::dvec2 angle = glm::dvec2(node.x % (2 * rings), node.y) * std::numbers::pi / double(rings);
      const double ring = node.y == rings ? 0 : std::sin(angle.y);
      const glm::dvec3 normal(ring * std::cos(angle.x), std::cos(angle.y), ring * std::sin(angle.x));
      const glm::dvec3 at = centre + radius * normal;
      text += fmt::format("v {} {} {}\nvn {} {} {}\nvt {} {}\n", at.x, at.y, at.z, normal.x, normal.y,
                          normal.z, node.x / (2.0 * rings), 1 - node.y / double(rings));
    }
    text += hasUvs ? "f -4/-4/-4 -3/-3/-3 -2/-2/-2 -1/-1/-1\n" : "f -4//-4 -3//-3 -2//-2 -1//-1\n";
  }
  return text;
}

std::string reverseWinding(const std::string& obj) {
  std::string text;
  for (const std::string_view line : split(obj, '\n')) {
    std::vector<std::string_view> words = split(line, ' ');
    if (words[0] == "f") std::reverse(words.begin() + 1, words.end());
    text += fmt::format("{}\n", fmt::join(words, " "));
  }
  return text;
}

std::string yard() {
  std::ostringstream text;
  text << std::ifstream(sourcePath("scenes/yard.obj")).rdbuf();
  return text.str();
}

float darkest(const Image& image) {
  const std::vector<float> values = valuesOf(image);
  return *std::min_element(values.begin(), values.end());
}

// A sphere of radius r, at height h and distance d, occludes r² h / d³ of the cosine-weighted hemisphere.
TEST(Bake, ASphereOverAPlaneHasItsClosedForm) {
  const std::string obj =
      horizontalQuad({-4, -4}, {4, 4}, 0) + uvSphere({1, 1.5, -0.5}, 1, 32, /*hasUvs=*/false);
  const Image baked = bake(obj, "size=256x256 radius=100");
  Image exact = baked;
  for (int i = 0; i < 256 * 256; ++i) {
    const glm::dvec2 at = (glm::dvec2(i % 256, i / 256) + 0.5) / 32.0 - 4.0;
    const double distance = glm::distance(glm::dvec3(at.x, 0, at.y), glm::dvec3(1, 1.5, -0.5));
    std::get<Image::Floats>(exact.samples)[i] = static_cast<float>(1 - 1.5 / std::pow(distance, 3));
  }
  EXPECT_LT(rmse(exact, baked), 0.008);
  EXPECT_NEAR(meanOf(baked), meanOf(exact), 0.001);
}

TEST(Bake, TheDefaultRayCountComesCloseToAReference) {
  EXPECT_LT(rmse(bake(yard(), "size=256x256 samples=512 blur=none seed=2"), bake(yard(), "size=256x256")),
            0.015);
}

TEST(Bake, AModelWithItsMapLooksLikeItsTracedPicture) {
  const TempFolder folder;
  Image map = bake(yard(), "size=512x512 radius=1");
  // A colour map is read as sRGB.
  for (float& value : std::get<Image::Floats>(map.samples)) value = static_cast<float>(linearToSrgb(value));
  saveImage(map, folder / "map.png");
  folder.write("map.mtl", "newmtl baked\nKd 1 1 1\nmap_Kd map.png\n");
  const Scene mapped(folder.write("mapped.obj", "mtllib map.mtl\nusemtl baked\n" + yard()));
  const std::string view = "size=320x240 radius=1 background=white ";
  Renderer renderer("cpu");
  const Image unlit = renderer.render(mapped, optionsOf(view + "pass=albedo"), SampleType::Float);
  const Image traced = renderer.render(mapped, optionsOf(view + "pass=ao method=rays"), SampleType::Float);
  EXPECT_LT(meanOf(traced), 0.95);
  EXPECT_LT(rmse(traced, unlit), 0.02);
}

TEST(Bake, NothingBlackLeaksOutFromUnderAWall) {
  // Beside a tall wall, half of the hemisphere is unoccluded.
  const std::string obj = horizontalQuad({-4, -4}, {4, 4}, 0) + box({-0.33, -0.1, -2}, {0.33, 1, 2});
  EXPECT_GT(darkest(bake(obj, "size=64x64 radius=0.8")), 0.4);
}

TEST(Bake, ASmoothMeshShowsNoFacets) {
  EXPECT_GT(darkest(bake(uvSphere({0, 0, 0}, 1, 6, /*hasUvs=*/true), "size=128x64 blur=none samples=64")),
            0.999);
  // Only the facets of a concave surface can occlude each other.
  const std::string inside = "size=128x64 blur=none samples=256 side=back radius=0.15";
  EXPECT_LT(darkest(bake(uvSphere({0, 0, 0}, 1, 12, /*hasUvs=*/true), inside + " normals=flat")), 0.97);
  EXPECT_GT(darkest(bake(uvSphere({0, 0, 0}, 1, 12, /*hasUvs=*/true), inside)), 0.985);
}

TEST(Bake, ASeamLeavesNoStep) {
  const std::string obj = horizontalQuad({-4, -4}, {0, 4}, 0, {0.5625, 0}, {0.9375, 1}) +
                          horizontalQuad({0, -4}, {4, 4}, 0, {0.0625, 0}, {0.4375, 1}) +
                          uvSphere({0.9, 1, 0}, 0.8, 16, /*hasUvs=*/false);
  // The noise of one seed is about one 8-bit level, which would hide a bias in the filter.
  constexpr int kSeeds = 16;
  double step = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    const Image map = bake(obj, fmt::format("size=256x256 radius=100 seed={}", seed));
    ASSERT_LT(valueAt(map, 16, 128), 0.8);
    for (int y = 96; y < 160; ++y) {
      // Extrapolate each side to the seam.
      const float left = 1.5F * valueAt(map, 239, y) - 0.5F * valueAt(map, 238, y);
      const float right = 1.5F * valueAt(map, 16, y) - 0.5F * valueAt(map, 17, y);
      EXPECT_NEAR(left, right, 0.05) << y;
      step += (left - right) / (64 * kSeeds);
    }
  }
  EXPECT_NEAR(step, 0, 0.002);
}

TEST(Bake, EveryTexelThatASliverTouchesGetsItsValue) {
  CHECK_PROPERTY([] {
    const double u = *rc::gen::inRange(5200, 9800) / 1e4;
    const glm::dvec2 extent = glm::dvec2(*rc::gen::inRange(8, 100), *rc::gen::inRange(100, 4000)) / 1e4;
    // The sliver lies under a low roof, and everything else is unoccluded.
    const std::string obj = horizontalQuad({0, 0}, {4, 4}, 0, {0, 0}, {0.4, 1}) +
                            horizontalQuad({6, 2}, {6.01, 2.01}, 0, {u, 0.5}, glm::dvec2(u, 0.5) + extent) +
                            box({5.6, 0.1, 1.6}, {6.4, 0.12, 2.4});
    const Image map = bake(obj, "size=32x32 radius=0.4 padding=0");
    for (int y = 16; y < 32 * (0.5 + extent.y) - 0.01; ++y)
      RC_ASSERT(valueAt(map, static_cast<int>(32 * (u + extent.x / 2)), y) < 0.2F);
    RC_ASSERT(valueAt(map, 6, 16) == 1);
  });
}

TEST(Bake, TheFillHasNoValueThatTheIslandsLack) {
  // The roof is half the radius above the floor. It blocks the rays within 60 degrees of the normal, which
  // are three quarters of them.
  const TempFolder folder;
  folder.write("a.mtl", "newmtl floor\nnewmtl roof\n");
  const std::string obj = "mtllib a.mtl\nusemtl floor\n" +
                          horizontalQuad({0, 0}, {1, 1}, 0, {0.1, 0.1}, {0.3, 0.3}) + "usemtl roof\n" +
                          horizontalQuad({-1, -1}, {2, 2}, 0.1);
  Baker().save(folder.write("a.obj", obj), folder / "{material}.exr",
               optionsOf("size=128x128 padding=2 radius=0.2 samples=64"));
  const std::vector<float> values = valuesOf(loadImage(folder / "floor.exr"));
  EXPECT_NEAR(*std::min_element(values.begin(), values.end()), 0.25, 0.03);
  EXPECT_NEAR(*std::max_element(values.begin(), values.end()), 0.25, 0.03);
}

TEST(Bake, ASolidThatIsWoundInsideOutGetsTheSameMap) {
  const std::string obj = uvSphere({0, 0, 0}, 1, 12, /*hasUvs=*/true);
  const std::string settings = "size=128x64 radius=3 ground=true ";
  const Image expected = bake(obj, settings);
  EXPECT_GT(meanOf(expected), 0.5);
  EXPECT_LT(meanOf(expected), 0.9);
  EXPECT_LT(rmse(expected, bake(reverseWinding(obj), settings)), 0.02);
  EXPECT_LT(meanOf(bake(obj, settings + "side=back")), 0.01);
}

TEST(Bake, ThicknessAndBentNormalsHaveTheirClosedForms) {
  // A chord at the angle a to the normal has the length 2 r cos(a), and the cosine-weighted mean of cos(a) is
  // two thirds.
  const Image thickness =
      bake(uvSphere({0, 0, 0}, 1, 32, /*hasUvs=*/true), "size=64x32 radius=4 pass=thickness");
  EXPECT_NEAR(meanOf(thickness), 1.0 / 3, 0.005);
  const Image bent = bake(horizontalQuad({-4, -4}, {4, 4}, 0) + box({0, -0.1, -1}, {0.1, 1, 1}),
                          "size=128x128 radius=0.8 pass=bent-normal");
  EXPECT_NEAR(valueAt(bent, 8, 64, 1), 1, 0.001);
  EXPECT_LT(valueAt(bent, 63, 64, 0), -0.4);
  EXPECT_GT(valueAt(bent, 66, 64, 0), 0.4);
}

TEST(Bake, OneBuriedVertexDoesNotBlackenItsTriangles) {
  const TempFolder folder;
  const Scene scene(folder.write(
      "model.obj", horizontalQuad({0, 0}, {8, 8}, 0) + box({-0.3, -0.3, -0.3}, {0.3, 0.3, 0.3})));
  const std::vector<float> values = Baker().vertices(scene, optionsOf("radius=1"));
  ASSERT_EQ(values.size(), 12U);
  EXPECT_GT(values[0], 0.95);
  EXPECT_LT(values[0], values[2]);
  // Here a third of the area that the corner represents is buried.
  const Scene covered(
      folder.write("model.obj", horizontalQuad({0, 0}, {8, 8}, 0) + box({-1, -0.3, -1}, {3, 0.3, 3})));
  EXPECT_GT(Baker().vertices(covered, optionsOf("radius=1"))[0], 0.9);
}

TEST(Bake, TheLibrarySavesWhatTheProgramWould) {
  const TempFolder folder;
  const Options small = optionsOf("size=64x64");
  Baker baker;
  EXPECT_THAT(baker.save(sourcePath("scenes/yard.obj"), folder / "{scene}-{pass}.png", small),
              ElementsAre(folder / "yard-ao.png"));
  EXPECT_EQ(loadImage(folder / "yard-ao.png").samples,
            baker.texture(Scene(sourcePath("scenes/yard.obj")), small).samples);
  EXPECT_THAT(errorOf([&] { baker.texture(Scene(sourcePath("scenes/knot.obj")), small); }),
              HasSubstr("no UVs"));
}

}  // namespace
}  // namespace ssao::test
#endif
