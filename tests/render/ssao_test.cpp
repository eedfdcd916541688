// Tests the ssao method, its blurs and its lighting, in GLSL and on every SIMD target. The reference is the
// plain implementation in oracle.cpp.

#include <fmt/format.h>

#include <glm/ext/matrix_transform.hpp>
#include <random>

#include "render/gl/context.h"
#include "render/gl/passes/passes.h"
#include "render/occlusion/filters/filters.h"
#include "render/occlusion/ssao/kernel.h"
#include "render/occlusion/ssao/sample_culling.h"
#include "render/occlusion/ssao/ssao.h"
#include "render/oracle.h"
#include "render/pipeline/plan.h"
#include "support/support.h"

namespace ssao::test {
namespace {

/// Calls `test` with the settings that select each back end of `device`: GLSL if it has that, and then C++ on
/// each SIMD target of this machine.
void onEveryBackEnd(const std::string& device, const std::function<void(const std::string&)>& test) {
  SCOPED_TRACE(device);
  if (device == devices().front()) {
    SCOPED_TRACE("GLSL");
    test(" backend=gl ");
  }
  onEverySimdTarget([&] { test(device + "backend=cpu "); });
}

void onEveryBackEnd(const std::function<void(const std::string&)>& test) {
  for (const std::string& device : devices()) onEveryBackEnd(device, test);
}

/// Checks the raw and the box-blurred occlusion of every device and back end against the oracle.
void expectMatchesOracle(const ModelPtr& model, const std::string& view, const OracleSettings& wanted) {
  const std::string settings = fmt::format(
      "{} radius={} bias={} samples={} noise-size={} seed={} kernel={} no-range-check={} blur=box power=1.5",
      view, wanted.radius, wanted.bias, wanted.samples, wanted.noiseSize, wanted.seed,
      wanted.sphere ? "sphere" : "hemisphere", !wanted.rangeCheck);
  SCOPED_TRACE(settings);
  for (const std::string& device : devices()) {
    const Oracle oracle(render(model, view + device + "pass=depth"),
                        render(model, view + device + "pass=normal"), wanted);
    const Image raw = oracle.occlusion();
    ASSERT_LT(meanOf(raw), 0.995) << "the view must show some occlusion";
    onEveryBackEnd(device, [&](const std::string& backEnd) {
      // A sample that lands within rounding error of a pixel's border may read either pixel.
      EXPECT_LT(fractionBeyond(raw, render(model, settings + backEnd + "pass=ao-raw"), 0.1), 0.003);
      EXPECT_LT(fractionBeyond(oracle.boxBlur(raw, 1.5),
                               render(model, settings + backEnd + "pass=ao", SampleType::Byte), 1),
                0.001);
    });
  }
}

TEST(Ssao, MatchesTheOracle) {
  expectMatchesOracle(scene("room"), std::string(kRoomView) + "size=333x201", {});
}

TEST(Ssao, MatchesTheOracleWithOtherKernelsAndTiles) {
  const ModelPtr shapes = scene("shapes");
  const std::string view = "eye=3,2.5,4 target=0,0.3,0 fov=50 size=131x97";
  expectMatchesOracle(shapes, view, {.samples = 37, .noiseSize = 3, .seed = 7, .sphere = true});
  expectMatchesOracle(shapes, view, {.radius = 0.9, .samples = 16, .noiseSize = 1, .rangeCheck = false});
  expectMatchesOracle(shapes, view, {.samples = 100, .noiseSize = 16, .seed = 4000000000});
}

TEST(Ssao, MatchesTheOracleInAnOrthographicView) {
  expectMatchesOracle(scene("shapes"), "eye=3,4,12 target=0,0,0 fov=20 ortho=true",
                      {.orthoHeight = 26 * std::tan(glm::radians(10.0))});
}

TEST(Ssao, MatchesTheOracleWithSamplesBehindTheEye) {
  expectMatchesOracle(scene("corner"), "eye=0.3,0.4,0.6 target=0,0.1,0 fov=50", {.radius = 3});
}

TEST(Ssao, LightingMatchesTheOracle) {
  const ModelPtr room = scene("room");
  const std::string settings =
      std::string(kRoomView) +
      "ambient=0.3 shininess=8 attenuation=0.09,0.032 encoding=linear background=black "
      "light=2,4,-2,0.2,0.2,0.7/-1,2,1,0.9,0.5,0.1,2.5 ";
  const glm::dmat4 view = glm::lookAt<double>(glm::dvec3(2.6, 1.9, 2.4), {-0.8, 0.8, -0.9}, {0, 1, 0});
  const OracleLighting lighting = {0.3,
                                   8,
                                   0.09,
                                   0.032,
                                   {{view * glm::dvec4(2, 4, -2, 1), {0.2, 0.2, 0.7}, 1e9},
                                    {view * glm::dvec4(-1, 2, 1, 1), {0.9, 0.5, 0.1}, 2.5}}};
  onEveryBackEnd([&](const std::string& backEnd) {
    const Oracle oracle(render(room, settings + backEnd + "pass=depth"),
                        render(room, settings + backEnd + "pass=normal"), {});
    const Image albedo = render(room, settings + backEnd + "pass=albedo");
    const Image expected = oracle.light(albedo, render(room, settings + backEnd + "pass=ao"), lighting);
    EXPECT_LT(fractionBeyond(expected, render(room, settings + backEnd, SampleType::Byte), 0.6), 0.0002);
  });
}

TEST(Ssao, BackEndsAgreeWithinTwoLevels) {
  const ModelPtr room = scene("room");
  for (const char* settings : {"pass=ao size=333x201", "pass=ao noise-size=7 size=280x140",
                               "pass=ao blur=none", "ground=true supersample=2",
                               "pass=split ground=true background=transparent supersample=3 ortho=true"}) {
    SCOPED_TRACE(settings);
    const Image expected = render(room, std::string(settings) + " backend=gl", SampleType::Byte);
    onEveryBackEnd(devices().front(), [&](const std::string& backEnd) {
      EXPECT_LT(fractionBeyond(expected, render(room, settings + backEnd, SampleType::Byte), 2), 0.001);
    });
  }
}

int countUnequal(const Image2D<float>& first, const Image2D<float>& second) {
  int count = 0;
  for (int y = 0; y < first.size().y; ++y) {
    for (int x = 0; x < first.size().x; ++x) count += first.at({x, y}) != second.at({x, y}) ? 1 : 0;
  }
  return count;
}

TEST(Ssao, EveryBackEndScalesTheBiasAlike) {
  const ModelPtr room = scene("room");
  for (const char* lens : {"", "ortho=true "}) {
    const std::string settings = std::string(kRoomView) + lens + "size=333x201 radius=0.06 pass=ao-raw ";
    ASSERT_TRUE(makePlan(*room, buildSettings(parse(settings))).occlusion.scalesBiasBySlope);
    const Image inGlsl = render(room, settings + "backend=gl");
    EXPECT_LT(meanOf(inGlsl), 0.999);
    EXPECT_GT(fractionBeyond(inGlsl, render(room, settings + "bias=0.003"), 1), 0.05);
    onEverySimdTarget(
        [&] { EXPECT_LT(fractionBeyond(inGlsl, render(room, settings + "backend=cpu"), 0.1), 0.003); });
  }
}

TEST(Ssao, SkippedSamplesAreNeverOccluded) {
  const ModelPtr room = scene("room");
  const gl::Context context;
  const gl::Context::Scope scope(context);
  gl::ProgramCache programs{gl::ShaderSources()};
  int flatSkipping = 0;
  int curvedSkipping = 0;
  std::mt19937 random(1);
  const auto between = [&](double min, double max) {
    return min + (max - min) * static_cast<double>(random() % 1000) / 1000;
  };
  for (int view = 0; view < 40; ++view) {
    const double radius = between(0.05, 1.2);
    const std::string settings = fmt::format(
        "size=600x400 supersample=1 samples=24 eye={},{},{} target=-1,0.5,-1 fov={} radius={} bias={} "
        "ground={} seed={} noise-size={} no-range-check={}",
        between(-2, 6), between(0.2, 4), between(0, 6), between(15, 100), radius, radius * between(0.01, 0.1),
        view % 2, view, 1 + view % 8, view % 5 == 4);
    const Plan plan = makePlan(*room, buildSettings(parse(settings)));
    const GBuffer gbuffer = gl::download(
        gl::rasterise(programs, *room, gl::DeviceModel(*room, 16), {plan.camera, plan.settings.surface}));
    Kernel kernel = makeKernel(plan.occlusion);
    std::ranges::stable_sort(kernel.offsets, std::greater(),
                             [](const glm::vec4& offset) { return glm::length(offset); });
    const DepthBounds bounds(gbuffer.depth);
    const SampleCuller culler(gbuffer, bounds, plan.occlusion, kernel.offsets);
    for (int cell = 0; cell < 37 * 25; ++cell) {
      const glm::ivec2 first = glm::ivec2(cell % 37, cell / 37) * DepthBounds::kCellSide;
      const Tile tile = {first, first + DepthBounds::kCellSide};
      const auto flat = findFlatTile(gbuffer, culler.bounds(), tile);
      std::vector<glm::vec4> candidates;
      culler.findCandidates(tile, flat, candidates);
      (flat ? flatSkipping : curvedSkipping) += 4 * candidates.size() < 3 * kernel.offsets.size() ? 1 : 0;
    }
    const auto compare = [&] {
      EXPECT_EQ(countUnequal(ssaoOnCpu(gbuffer, plan.occlusion),
                             ssaoOnCpu(gbuffer, plan.occlusion, SampleCulling::Off)),
                0)
          << settings;
    };
    view < 5 ? onEverySimdTarget(compare) : compare();
  }
  EXPECT_GT(std::min(flatSkipping, curvedSkipping), 200)
      << "too few cells skip anything for this test to tell";
}

TEST(Filters, TheFastPathForPlanesMatchesTheGeneralPath) {
  // There are three walls. The second is parallel to the first, and a little further back. The third has
  // another normal.
  const glm::ivec2 size(300, 110);
  std::mt19937 random(1);
  for (const bool ortho : {false, true}) {
    GBuffer flat{{.size = size, .focalLength = 200, .ortho = ortho},
                 Image2D<float>(size, kBackgroundDepth),
                 Image2D<std::uint32_t>(size),
                 {}};
    Image2D<float> raw(size);
    for (int i = 0; i < size.x * size.y; ++i) {
      const glm::ivec2 pixel(i % size.x, i / size.x);
      flat.depth.at(pixel) = pixel.x < 100 ? 1 : 1.008F;
      flat.normal.at(pixel) = pixel.x < 200 ? 0x8000'8000 : 0x8000'B000;
      raw.at(pixel) = pixel.x < 50 ? 1 : nextUniform(random);
    }
    // Changing a normal's last bit changes no weight on the first two walls, but disables the fast path.
    GBuffer rough = flat;
    for (int y = 0; y < size.y; ++y) {
      for (int x = y % 2; x < 180; x += 2) ++rough.normal.at({x, y});
    }
    onEverySimdTarget([&] {
      const auto expectAlike = [&](const Image2D<float>& quick, const Image2D<float>& whole) {
        for (int i = 0; i < size.x * size.y; ++i) {
          const glm::ivec2 pixel(i % size.x, i / size.x);
          ASSERT_NEAR(quick.at(pixel), whole.at(pixel), std::abs(pixel.x - 100) < 8 ? 1e-3 : 0)
              << pixel.x << "," << pixel.y;
        }
      };
      expectAlike(blurOnCpu(flat, raw, Blur::Bilateral, 4), blurOnCpu(rough, raw, Blur::Bilateral, 4));
      expectAlike(denoiseOnCpu(flat, raw, 8), denoiseOnCpu(rough, raw, 8));
    });
  }
}

TEST(Filters, OneDarkPixelSpreadsIntoUnoccludedTilesAndStrips) {
  const glm::ivec2 size(300, 110);
  const GBuffer wall{{.size = size, .focalLength = 200},
                     Image2D<float>::filled(size, 1),
                     Image2D<std::uint32_t>::filled(size, 0x8000'8000),
                     {}};
  // The first two pixels are at the corners of strips, and the last two at the corners of tiles.
  for (const glm::ivec2 dark : {glm::ivec2(63, 63), {64, 64}, {255, 63}, {256, 64}}) {
    auto raw = Image2D<float>::filled(size, 1);
    raw.at(dark) = 0;
    onEverySimdTarget([&] {
      const Image2D<float> blurred = blurOnCpu(wall, raw, Blur::Bilateral, 4);
      for (int i = 0; i < size.x * size.y; ++i) {
        const glm::ivec2 pixel(i % size.x, i / size.x);
        const glm::ivec2 away = glm::abs(pixel - dark);
        ASSERT_EQ(blurred.at(pixel) < 1, std::max(away.x, away.y) < 4) << pixel.x << "," << pixel.y;
      }
      Image2D<float> inPlace = raw;
      blurInPlace(wall, inPlace, Blur::Bilateral, 4);
      EXPECT_EQ(countUnequal(inPlace, blurred), 0);
    });
  }
}

TEST(Ssao, AnUnoccludedPlaneIsExactlyOne) {
  onEveryBackEnd([plane = scene("plane")](const std::string& backEnd) {
    for (const char* view : {"elevation=90", "elevation=25 size=640x360",
                             "elevation=40 blur=box size=320x240", "ortho=true elevation=40"}) {
      EXPECT_EQ(meanOf(render(plane, view + backEnd + "pass=ao")), 1) << view;
    }
  });
}

TEST(Ssao, TheSphereKernelGreysAPlaneToAboutAHalf) {
  const std::string settings = "pass=ao eye=0,2,0.5 target=0,0,0 kernel=sphere bias=0 power=1 samples=512";
  onEveryBackEnd([&](const std::string& backEnd) {
    EXPECT_NEAR(meanOf(render(scene("plane"), settings + backEnd)), 0.5, 0.05);
  });
}

TEST(Ssao, ACornerDarkensTowardTheCrease) {
  const Image image = render(scene("corner"), "pass=ao eye=0,2,2 target=0,0,0 radius=0.8 size=120x120");
  EXPECT_LT(valueAt(image, 60, 61), 0.7);
  for (const int side : {-1, 1}) {
    for (int away = 2; away < 14; away += 4)
      EXPECT_LT(valueAt(image, 60, 60 + side * away), valueAt(image, 60, 60 + side * (away + 4)));
    EXPECT_EQ(valueAt(image, 60, 60 + side * 55), 1);
  }
}

TEST(Ssao, TheRangeCheckCutsTheHalo) {
  const ModelPtr cardBeforeWall = modelFromText(
      "v -9 -9 -6\nv 9 -9 -6\nv 9 9 -6\nv -9 9 -6\nf 1 2 3 4\nv -9 -9 0\nv 0 -9 0\nv 0 9 0\nv -9 9 0\nf 5 6 "
      "7 8\n");
  const std::string settings = "pass=ao eye=0,0,4 target=0,0,0 radius=0.5 power=1 ";
  EXPECT_LT(valueAt(render(cardBeforeWall, settings + "no-range-check=true"), 80, 60), 0.9);
  EXPECT_GT(valueAt(render(cardBeforeWall, settings), 80, 60), 0.99);
}

TEST(Ssao, OcclusionChangesOnlyTheAmbientTerm) {
  const ModelPtr shapes = scene("shapes");
  const Image lit = render(shapes, "ambient=0.4");
  const Image unoccluded = render(shapes, "ambient=0.4 pass=unoccluded");
  const Image occlusion = render(shapes, "pass=ao");
  ASSERT_LT(meanOf(occlusion), 0.99);
  for (int y = 0; y < lit.height; ++y) {
    for (int x = 0; x < lit.width; ++x) {
      ASSERT_NEAR(valueAt(unoccluded, x, y) - valueAt(lit, x, y), 0.4 * 0.95 * (1 - valueAt(occlusion, x, y)),
                  1e-5);
    }
  }
}

TEST(Ssao, TheBilateralBlurRemovesTheTileWithoutAShift) {
  // The true value is constant along the crease, so any variation there is the noise tile's pattern.
  const ModelPtr corner = scene("corner");
  const std::string view = "eye=0,2,2 target=0,0,0 ortho=true radius=0.8 power=1 samples=16 ";
  const Image raw = render(corner, view + "pass=ao-raw");
  const Image blurred = render(corner, view + "pass=ao");
  const auto ripple = [](const Image& image, int y) {
    std::vector<float> row;
    for (int x = 40; x < 120; ++x) row.push_back(valueAt(image, x, y));
    return *std::max_element(row.begin(), row.end()) - *std::min_element(row.begin(), row.end());
  };
  EXPECT_GT(ripple(raw, 62), 0.06);
  for (int y = 45; y < 75; ++y) EXPECT_LT(ripple(blurred, y), 1e-5) << y;

  const auto centreOfDarkness = [](const Image& image) {
    glm::dvec2 sum(0);
    for (int y = 0; y < image.height; ++y) {
      for (int x = 40; x < 120; ++x) sum += glm::dvec2(y, 1) * (1.0 - valueAt(image, x, y));
    }
    return sum.x / sum.y;
  };
  EXPECT_NEAR(centreOfDarkness(blurred), centreOfDarkness(raw), 0.15);
  EXPECT_GT(std::abs(centreOfDarkness(render(corner, view + "pass=ao blur=box")) - centreOfDarkness(raw)),
            0.4);
}

TEST(Ssao, TheBilateralBlurStopsAtADepthEdge) {
  const ModelPtr step = modelFromText(
      "v -9 -9 -0.3\nv 9 -9 -0.3\nv 9 9 -0.3\nv -9 9 -0.3\nf 1 2 3 4\nv -9 -9 0\nv 0 -9 0\nv 0 9 0\nv -9 9 "
      "0\nf 5 6 7 8\n");
  const std::string settings = "pass=ao eye=0,0,4 target=0,0,0 radius=0.5 ";
  const Image bilateral = render(step, settings);
  EXPECT_LT(valueAt(bilateral, 80, 60), 0.7);
  EXPECT_EQ(valueAt(bilateral, 79, 60), 1);
  EXPECT_LT(valueAt(render(step, settings + "blur=box"), 79, 60), 0.9);
}

}  // namespace
}  // namespace ssao::test
