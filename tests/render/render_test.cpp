// Tests basic properties of rendered pictures: orientation, framing, units, culling and transparency.

#include <fmt/format.h>

#include "engine/engine.h"
#include "formats/load.h"
#include "support/support.h"

namespace ssao::test {
namespace {

constexpr const char* kCard = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n";
constexpr const char* kFromFront = "eye=0,0,4 target=0,0,0 ";

std::string wedge(double scale, double offset) {
  std::string obj;
  for (const glm::dvec3 corner :
       {glm::dvec3(0, 0, 0), {2, 0, 0}, {2, 0, 2}, {0, 0, 2}, {0, 1, 0}, {2, 1, 0}}) {
    const glm::dvec3 placed = corner * scale + offset;
    obj += fmt::format("v {:.17g} {:.17g} {:.17g}\n", placed.x, placed.y, placed.z);
  }
  return obj + "f 1 2 3 4\nf 1 2 6 5\n";
}

TEST(Render, TheImageIsTheRightWayUp) {
  const ModelPtr upperRight = modelFromText("v 0.2 0.2 0\nv 1 0.2 0\nv 1 1 0\nv 0.2 1 0\nf 1 2 3 4\n");
  for (const char* backEnd : {"backend=gl", "backend=cpu"}) {
    const Image image =
        render(upperRight, std::string(kFromFront) + "background=black " + backEnd, SampleType::Byte);
    EXPECT_GT(valueAt(image, 110, 30), 0.5);
    EXPECT_EQ(valueAt(image, 110, 90) + valueAt(image, 50, 30) + valueAt(image, 50, 90), 0);
  }
}

TEST(Render, OddSizesWork) {
  const ModelPtr card = modelFromText(std::string(kCard) + "f 1 2 3 4\n");
  for (const auto& [width, height] : {std::pair{1, 1}, {1, 70}, {257, 1}, {333, 201}}) {
    for (const char* variant :
         {"backend=cpu", "backend=gl", "backend=cpu blur=box supersample=3", "method=gtao"}) {
      const Image image = render(
          card, fmt::format("{} size={}x{} light=none ambient=1 {}", kFromFront, width, height, variant),
          SampleType::Byte);
      ASSERT_EQ(std::pair(image.width, image.height), std::pair(width, height));
      EXPECT_NEAR(valueAt(image, width / 2, height / 2) * 255, 249, 0.1) << variant;  // 0.95 in sRGB.
    }
  }
}

TEST(Render, AnyUnitAndPositionGiveTheSamePicture) {
  const Image expected = render(modelFromText(wedge(1, 0)), "", SampleType::Byte);
  for (const auto& [scale, offset] : {std::pair{1e-9, 0.0}, {3e8, -1e9}, {0.01, 5.4e6}}) {
    EXPECT_LT(fractionBeyond(expected, render(modelFromText(wedge(scale, offset)), "", SampleType::Byte), 1),
              0.001)
        << scale;
  }
}

TEST(Render, TheModelIsFramedWholeAndLarge) {
  const ModelPtr room = scene("room");
  for (const char* view : {"", "ortho=true", "up=z", "size=60x160", "fov=100", "elevation=90",
                           "elevation=-90", "azimuth=200", "up=-x azimuth=10"}) {
    const Image depth = render(room, std::string("pass=depth ") + view);
    glm::ivec2 low(depth.width, depth.height);
    glm::ivec2 high(-1);
    for (int y = 0; y < depth.height; ++y) {
      for (int x = 0; x < depth.width; ++x) {
        if (valueAt(depth, x, y) == 0) continue;
        low = glm::min(low, {x, y});
        high = glm::max(high, {x, y});
      }
    }
    EXPECT_TRUE(low.x > 0 && low.y > 0 && high.x < depth.width - 1 && high.y < depth.height - 1) << view;
    EXPECT_GT(std::max(1.0 * (high.x - low.x) / depth.width, 1.0 * (high.y - low.y) / depth.height), 0.7)
        << view;
  }
}

TEST(Render, ATurntableKeepsItsDistanceAndTarget) {
  const ModelPtr room = scene("room");
  const Camera first = makePlan(*room, buildSettings(parse("azimuth=0"))).camera;
  const Camera later = makePlan(*room, buildSettings(parse("azimuth=77"))).camera;
  EXPECT_NEAR(glm::distance(first.target, later.target), 0, 1e-9);
  EXPECT_NEAR(glm::distance(first.eye, first.target), glm::distance(later.eye, later.target), 1e-9);
  EXPECT_GT(glm::distance(first.eye, later.eye), 1);
}

TEST(Render, DepthAndPositionAreInSceneUnits) {
  const ModelPtr card =
      modelFromText("v 900 1900 50\nv 1100 1900 50\nv 1100 2100 50\nv 900 2100 50\nf 1 2 3 4\n");
  const std::string view = "eye=1010,2020,450 target=1010,2020,0 size=61x61 supersample=2 ";
  EXPECT_NEAR(valueAt(render(card, view + "pass=depth"), 30, 30), 400, 1e-3);
  const Image position = render(card, view + "pass=position");
  EXPECT_NEAR(valueAt(position, 30, 30, 0), 1010, 1e-2);
  EXPECT_NEAR(valueAt(position, 30, 30, 1), 2020, 1e-2);
  EXPECT_NEAR(valueAt(position, 30, 30, 2), 50, 1e-2);
}

TEST(Render, WindingAndInwardNormalsDoNotMatter) {
  const std::string card = kCard;
  const Image expected = render(modelFromText(card + "f 1 2 3\nf 1 3 4\n"), "pass=normal");
  for (const char* faces :
       {"f 3 2 1\nf 4 3 1\n", "f 1 2 3\nf 4 3 1\n", "vn 0 0 -1\nf 1//1 2//1 3//1\nf 1//1 3//1 4//1\n",
        "vn 0 0 5\nvn 0 0 -1\nf 1//1 2//2 3//1\nf 4//2 3//1 1//2\n", "vn 0 1 0\nf 1//1 2//1 3//1 4//1\n"}) {
    EXPECT_EQ(fractionBeyond(expected, render(modelFromText(card + faces), "pass=normal"), 0.1), 0) << faces;
  }
}

TEST(Render, OfTwoFacesBackToBackTheOneThatFacesTheEyeWins) {
  const ModelPtr card = modelFromText(
      std::string(kCard) + "mtllib red.mtl blue.mtl\nusemtl blue\nf 4 3 2 1\nusemtl red\nf 1 2 3 4\n");
  const auto blueIn = [&](const std::string& view) {
    const std::vector<float> values = valuesOf(render(card, "pass=albedo background=black " + view));
    int blue = 0;
    for (std::size_t i = 2; i < values.size(); i += 3) blue += values[i] > 0 ? 1 : 0;
    return blue;
  };
  for (const char* view : {"azimuth=0", "azimuth=70", "azimuth=-35 ortho=true"})
    EXPECT_EQ(blueIn(view), 0) << view;
  EXPECT_EQ(blueIn("azimuth=215"), blueIn("azimuth=215 cull=back"));
  EXPECT_GT(blueIn("azimuth=215"), 1000);
}

TEST(Render, CullingHidesBackFaces) {
  const ModelPtr reversed = modelFromText(std::string(kCard) + "f 4 3 2 1\n");
  EXPECT_GT(meanOf(render(reversed, "pass=depth")), 0);
  EXPECT_EQ(meanOf(render(reversed, "pass=depth cull=back")), 0);
  EXPECT_GT(meanOf(render(reversed, "pass=depth cull=back azimuth=180")), 0);
}

TEST(Render, ATransparentBackgroundHasCleanEdges) {
  const Image image =
      render(scene("knot"), "background=transparent supersample=3 light=none ambient=1 color=red bias=9",
             SampleType::Byte);
  int partial = 0;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const float alpha = valueAt(image, x, y, 3);
      if (alpha > 0) {
        ASSERT_EQ(valueAt(image, x, y, 0) - valueAt(image, x, y, 1), 1) << "a fringe at " << x << "," << y;
      }
      partial += alpha > 0 && alpha < 1 ? 1 : 0;
    }
  }
  EXPECT_GT(partial, 100);
  EXPECT_EQ(valueAt(image, 0, 0, 3), 0);
}

TEST(Render, TheGroundKeepsItsContactShadowAsAlpha) {
  const ModelPtr shapes = scene("shapes");
  const std::string view = "background=transparent size=320x240 eye=5,4,7 ";
  const Image bare = render(shapes, view, SampleType::Byte);
  const Image grounded = render(shapes, view + "ground=true", SampleType::Byte);
  int shadow = 0;
  for (int y = 0; y < bare.height; ++y) {
    for (int x = 0; x < bare.width; ++x) {
      if (valueAt(bare, x, y, 3) > 0) continue;
      ASSERT_EQ(valueAt(grounded, x, y, 0), 0);
      shadow += valueAt(grounded, x, y, 3) > 0.1 ? 1 : 0;
    }
  }
  EXPECT_GT(shadow, 200);
  EXPECT_EQ(valueAt(grounded, 0, 0, 3) + valueAt(grounded, 0, 239, 3), 0);
}

TEST(Render, SplitIsUnoccludedOnTheLeftAndLitOnTheRight) {
  const ModelPtr room = scene("room");
  const Image split = render(room, "pass=split", SampleType::Byte);
  const Image left = render(room, "pass=unoccluded", SampleType::Byte);
  const Image right = render(room, "pass=lit", SampleType::Byte);
  for (int y = 0; y < split.height; ++y) {
    for (int x = 0; x < split.width; ++x)
      ASSERT_EQ(valueAt(split, x, y), valueAt(x < 80 ? left : right, x, y));
  }
}

TEST(Render, MinifiedTexturesAverageInLinearLight) {
  const TempFolder folder;
  Image stripes{64, 1, 1, Image::Bytes(64), {}};
  for (std::size_t i = 0; i < 64; i += 2) std::get<Image::Bytes>(stripes.samples)[i] = 255;
  saveImage(stripes, folder / "stripes.png");
  folder.write("a.mtl", "newmtl a\nmap_Kd -s 40 40 stripes.png\n");
  const auto file = folder.write(
      "a.obj",
      std::string(kCard) + "mtllib a.mtl\nusemtl a\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n");
  EXPECT_NEAR(valueAt(render(loadModel(file, {}), std::string(kFromFront) + "pass=albedo"), 80, 60), 0.5,
              0.01);
}

}  // namespace
}  // namespace ssao::test
