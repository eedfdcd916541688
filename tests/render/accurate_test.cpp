// Tests gtao and rays, the two methods that estimate true ambient occlusion, against closed-form solutions
// and against each other.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <glm/glm.hpp>
#include <numbers>

#include "core/base/text.h"
#include "formats/load.h"
#include "support/support.h"

namespace ssao::test {
namespace {

constexpr double kPi = std::numbers::pi;

/// Returns the OBJ text of a smooth-shaded UV sphere with `sides` segments around it.
std::string ball(const glm::dvec3& centre, double radius, int sides) {
  std::string obj = "s 1\n";
  const auto point = [&](int ring, int side) {
    const double down = 2 * kPi * ring / sides;
    const double around = 2 * kPi * (side % sides) / sides;
    const double width = ring == sides / 2 ? 0 : std::sin(down);
    const glm::dvec3 p =
        centre + radius * glm::dvec3(width * std::cos(around), std::cos(down), width * std::sin(around));
    return fmt::format("v {} {} {}\n", p.x, p.y, p.z);
  };
  for (int ring = 0; ring < sides / 2; ++ring) {
    for (int side = 0; side < sides; ++side) {
      obj += point(ring, side) + point(ring, side + 1) + point(ring + 1, side + 1) + point(ring + 1, side) +
             "f -4 -3 -2 -1\n";
    }
  }
  return obj;
}

constexpr const char* kFloor = "v -9 0 -9\nv -9 0 9\nv 9 0 9\nv 9 0 -9\nf -4 -3 -2 -1\n";

/// Returns the largest difference between the rendered visibility and `truth`, over the pixels that show the
/// floor.
double maxErrorOnFloor(const ModelPtr& model, const std::string& settings,
                       const std::function<double(double x, double z)>& truth) {
  const Image position = render(model, settings + " pass=position");
  const Image occlusion = render(model, settings + " pass=ao");
  double worst = 0;
  int count = 0;
  for (int y = 0; y < position.height; ++y) {
    for (int x = 0; x < position.width; ++x) {
      if (std::abs(valueAt(position, x, y, 1)) > 1e-3 || valueAt(position, x, y, 2) == 0) continue;
      worst = std::max(worst, std::abs(valueAt(occlusion, x, y) -
                                       truth(valueAt(position, x, y, 0), valueAt(position, x, y, 2))));
      ++count;
    }
  }
  EXPECT_GT(count, 500);
  return worst;
}

/// Returns the exact visibility at distance `z` from a wall, for a radius of 0.5. Cosine-weighted directions
/// project evenly onto the unit disc, and the wall occludes a circular segment of that disc.
double visibilityBesideWall(double /*x*/, double z) {
  const double fraction = std::min(z / 0.5, 1.0);
  return 1 - (std::acos(fraction) - fraction * std::sqrt(1 - fraction * fraction)) / kPi;
}

constexpr const char* kWallView = "eye=0,1,1.5 target=0,0,0.3 size=64x64 radius=0.5 ";

TEST(Gtao, AnUnoccludedPlaneIsExactlyOneAtAnyAngle) {
  const ModelPtr plane = scene("plane");
  for (const char* view : {"elevation=90", "elevation=45", "elevation=10", "elevation=1.5", "elevation=-30",
                           "ortho=true elevation=5", "eye=0.2,0.02,1.5 target=0,0,-2 fov=120"}) {
    EXPECT_EQ(meanOf(render(plane, std::string("method=gtao pass=ao ") + view)), 1) << view;
  }
}

TEST(Gtao, FollowsTheClosedFormBesideAWall) {
  EXPECT_LT(maxErrorOnFloor(scene("corner"), std::string(kWallView) + "size=200x200 method=gtao",
                            visibilityBesideWall),
            0.05);
}

TEST(Gtao, DrawsNoFacetsOnACoarseSmoothBall) {
  EXPECT_GT(meanOf(render(modelFromText(ball({}, 1, 12)), "method=gtao pass=ao size=240x240")), 0.998);
}

TEST(Gtao, GeometryJustOutsideTheFrameOccludes) {
  const std::string view = "eye=0,2,0.65 target=0,0,0.65 size=100x100 radius=0.5 method=gtao ";
  const ModelPtr corner =
      modelFromText(std::string(kFloor) + "v -9 0 0\nv 9 0 0\nv 9 0.4 0\nv -9 0.4 0\nf -4 -3 -2 -1\n");
  ASSERT_NEAR(valueAt(render(corner, view + "pass=position"), 50, 0, 1), 0, 1e-3)
      << "the wall must be out of view";
  EXPECT_LT(valueAt(render(corner, view + "pass=ao"), 50, 0), 0.7);
}

TEST(Gtao, DoubledFacesChangeLittle) {
  std::string doubled;
  for (const std::string text = readTextFile(sourcePath("scenes/shapes.obj"));
       const std::string_view line : split(text, '\n')) {
    doubled.append(line).append("\n");
    const auto words = split(line, ' ');
    if (words[0] == "f") doubled += fmt::format("f {}\n", fmt::join(words.rbegin(), words.rend() - 1, " "));
  }
  const std::string settings = "method=gtao pass=ao size=320x240";
  EXPECT_LT(rmse(render(scene("shapes"), settings), render(modelFromText(doubled), settings)), 0.015);
}

TEST(Gtao, ThicknessAppliesToOpenSheets) {
  const ModelPtr materials = scene("materials");
  EXPECT_GT(meanOf(render(materials, "method=gtao pass=ao thickness=0.01")),
            meanOf(render(materials, "method=gtao pass=ao thickness=1")) + 0.001);
}

#ifdef SSAO_EMBREE_VERSION

constexpr const char* kConverged = " method=rays samples=4096 blur=none ";

TEST(Rays, MatchTheClosedFormBesideAWall) {
  EXPECT_LT(maxErrorOnFloor(scene("corner"), std::string(kWallView) + kConverged, visibilityBesideWall),
            0.01);
}

TEST(Rays, MatchTheClosedFormUnderASphere) {
  const auto truth = [](double x, double z) { return 1 - 1.5 / std::pow(x * x + z * z + 1.5 * 1.5, 1.5); };
  const std::string view = "eye=0,2,6 target=0,0,0 size=64x64 radius=100";
  EXPECT_LT(maxErrorOnFloor(modelFromText(kFloor + ball({0, 1.5, 0}, 1, 128)), view + kConverged, truth),
            0.01);
}

TEST(Rays, ACountThatIsNoPowerOfTwoIsUnbiased) {
  const ModelPtr corner = scene("corner");
  const double truth = meanOf(render(corner, std::string(kWallView) + kConverged + "pass=ao"));
  for (const int samples : {1, 3, 5, 24}) {
    EXPECT_NEAR(
        meanOf(render(corner, fmt::format("{} {} pass=ao samples={}", kWallView, kConverged, samples))),
        truth, 0.004)
        << samples;
  }
}

TEST(Rays, NothingOccludesItselfAtAnyScale) {
  for (const auto& [size, position] : {std::pair{1e-6, 0.0}, {1.0, 5e6}, {1e7, 1e8}}) {
    // The sphere is coarse and smooth-shaded. It is added twice, so that every face coincides with another.
    const std::string once = ball(glm::dvec3(position), size, 10);
    for (const char* view : {"", "fov=1", "ortho=true zoom=3", "zoom=300"}) {
      EXPECT_EQ(
          meanOf(render(modelFromText(once + once), fmt::format("method=rays blur=none pass=ao {}", view))),
          1)
          << size << view;
    }
  }
  EXPECT_EQ(meanOf(render(modelFromText(std::string(kFloor) + kFloor), "method=rays pass=ao elevation=3")),
            1);
}

TEST(Rays, ASmoothConcaveSurfaceShowsNoCreases) {
  const std::string inside =
      "eye=0,0,0.2 target=0.2,0.1,-1 fov=70 radius=0.15 method=rays samples=256 blur=none pass=ao size=64x64";
  const auto darkest = [&](Normals normals) {
    LoadSettings settings;
    settings.normals = normals;
    const std::vector<float> values = valuesOf(render(modelFromText(ball({}, 1, 12), settings), inside));
    return *std::min_element(values.begin(), values.end());
  };
  EXPECT_LT(darkest(Normals::Flat), 0.92);
  EXPECT_GT(darkest(Normals::Smooth), 0.98);
}

TEST(Rays, RespectCutOutsAndTheGround) {
  const std::string view =
      "eye=-0.4,0.3,1 target=-0.4,0,0 fov=3 size=8x8 radius=0.3 method=rays samples=256 pass=ao";
  LoadSettings solid;
  solid.noMaterials = true;
  EXPECT_GT(meanOf(render(scene("materials"), view)),
            meanOf(render(loadModel(sourcePath("scenes/materials.obj"), solid), view)) + 0.05);

  // The underside of a ball sees nothing but the ground.
  const std::string low = "eye=0,-0.9,3 target=0,-0.9,0 fov=3 size=8x8 radius=2 method=rays pass=ao";
  EXPECT_EQ(meanOf(render(modelFromText(ball({}, 1, 32)), low)), 1);
  EXPECT_LT(meanOf(render(modelFromText(ball({}, 1, 32)), low + " ground=true")), 0.2);
}

TEST(Accuracy, BothMethodsReachTheirTargetsAtTheDefaults) {
  const ModelPtr room = scene("room");
  const std::string view = std::string(kRoomView) + "size=960x540 radius=0.5 pass=ao ";
  // The reference's own noise counts as error of the methods.
  const Image reference = render(room, view + "method=rays samples=256 blur=none seed=2");
  EXPECT_LT(rmse(reference, render(room, view + "method=rays")), 0.012);
  EXPECT_LT(rmse(reference, render(room, view + "method=gtao")), 0.035);
}

#else

TEST(Rays, AreAClearErrorWithoutEmbree) {
  EXPECT_THAT(errorOf([] { render(scene("plane"), "method=rays"); }), HasSubstr("Embree"));
}

#endif

}  // namespace
}  // namespace ssao::test
