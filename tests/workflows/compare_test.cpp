// Tests the metrics of compare(), and that the default tolerance passes noise but fails real changes.

#include "ssao/compare.h"

#include <cmath>
#include <random>

#include "core/image/pixels.h"
#include "support/support.h"

namespace ssao::test {
namespace {

Image flat(std::uint8_t value) {
  return {100, 80, 1, Image::Bytes(8000, value), {}};
}

/// Returns a copy of a grey image with each pixel replaced by `change(x, y, value)`.
Image altered(Image image, const std::function<int(int, int, int)>& change) {
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x)
      *bytesAt(image, x, y) = std::clamp(change(x, y, *bytesAt(image, x, y)), 0, 255);
  }
  return image;
}

TEST(Compare, GivesTheKnownMetrics) {
  const Comparison uniform = compare(flat(100), flat(110));
  EXPECT_NEAR(uniform.meanError, 10, 1e-4);
  EXPECT_NEAR(uniform.rmse, 10, 1e-4);
  EXPECT_NEAR(uniform.psnr, 28.131, 1e-3);
  EXPECT_NEAR(uniform.ssim, (2 * 100 * 110 + 6.5025) / (100 * 100 + 110 * 110 + 6.5025), 1e-6);

  const Image chequer =
      altered(flat(100), [](int x, int y, int value) { return value + ((x + y) % 2 == 0 ? 10 : -10); });
  EXPECT_NEAR(compare(flat(100), chequer).ssim, 58.5225 / (100 + 58.5225), 1e-5);

  const Comparison spot = compare(
      flat(100), altered(flat(100), [](int x, int y, int value) { return x == 7 && y == 60 ? 140 : value; }));
  EXPECT_EQ(std::tuple(spot.worstX, spot.worstY, std::lround(spot.worstError), spot.densestCluster),
            std::tuple(7, 60, 40, 1));
  EXPECT_NEAR(spot.percentBeyond, 100.0 / 8000, 1e-9);
  EXPECT_TRUE(spot.match);
  EXPECT_TRUE(std::isinf(compare(flat(9), flat(9)).psnr));
}

TEST(Compare, SkippingIdenticalBlocksChangesNoMetric) {
  std::mt19937 random(1);
  for (int round = 0; round < 60; ++round) {
    const glm::ivec2 size(1 + random() % 40, 1 + random() % 300);
    const Image expected =
        altered(blankImage(size.x, size.y, 1), [&](int, int, int) { return random() % 256; });
    const Image actual =
        altered(expected, [&](int, int, int value) { return random() % 90 == 0 ? value / 2 : value; });
    const Comparison quick = compare(expected, actual);
    const Comparison full = compare(convertSamples(expected, SampleType::Float), actual);
    EXPECT_NEAR(quick.ssim, full.ssim, 1e-6);
    EXPECT_NEAR(quick.rmse, full.rmse, 1e-4);
    EXPECT_NEAR(quick.meanError, 255 * (meanOf(expected) - meanOf(actual)), 1e-4) << "all changes are darker";
    EXPECT_EQ(std::pair(quick.percentBeyond, quick.densestCluster),
              std::pair(full.percentBeyond, full.densestCluster));
  }
}

TEST(Compare, DepthIsComparedRelativeToItsRangeAndNanIsADifference) {
  for (const char* card :
       {"v 0 0 0\nv 1e-4 0 0\nv 0 1e-4 0\nf 1 2 3\n", "v 0 0 0\nv 1e5 0 0\nv 0 1e5 0\nf 1 2 3\n"}) {
    const Image depth = render(modelFromText(card), "pass=depth");
    const auto scaled = [&](float factor) {
      Image image = depth;
      for (float& value : std::get<Image::Floats>(image.samples)) value *= factor;
      return image;
    };
    EXPECT_TRUE(compare(depth, scaled(1.00001F)).match);
    EXPECT_FALSE(compare(depth, scaled(1.01F)).match);
    EXPECT_FALSE(compare(depth, scaled(NAN)).match);
    EXPECT_TRUE(compare(scaled(NAN), scaled(NAN), {0, 0, 0}).match);
  }
}

struct View {
  const char* scene;
  const char* settings;

  friend std::ostream& operator<<(std::ostream& out, const View& view) {
    return out << view.scene << ' ' << view.settings;
  }
};

class Calibration : public testing::TestWithParam<View> {
 protected:
  Image occlusion(const std::string& change) const {
    return render(model_, "pass=ao radius=0.5 bias=0.025 " + std::string(GetParam().settings) + " " + change,
                  SampleType::Byte);
  }

 private:
  ModelPtr model_ = scene(GetParam().scene);
};

// softpipe needs a separate process, so tests/cli/test_diff.py covers it.
TEST_P(Calibration, PassesNoiseAndTheOtherBackEnd) {
  const Image golden = occlusion("backend=cpu");
  std::mt19937 random(1);
  const Image noisy =
      altered(golden, [&](int, int, int value) { return value + static_cast<int>(random() % 5) - 2; });
  EXPECT_TRUE(compare(golden, noisy).match);
  EXPECT_FALSE(compare(golden, noisy, {0, 0, 0}).match);
  EXPECT_TRUE(compare(golden, occlusion("backend=gl")).match);
}

TEST_P(Calibration, FailsRealChanges) {
  Image golden = occlusion("");
  for (const char* change : {"radius=0.55", "radius=0.45", "bias=0.04", "blur=none"})
    EXPECT_FALSE(compare(golden, occlusion(change)).match) << change;
  EXPECT_FALSE(compare(golden, altered(golden, [&](int x, int y,
                                                   int) { return *bytesAt(golden, std::max(x - 1, 0), y); }))
                   .match);
  EXPECT_FALSE(compare(golden, altered(golden, [&](int x, int y,
                                                   int) { return *bytesAt(golden, x, std::max(y - 1, 0)); }))
                   .match);
  for (int left = 3; left + 8 < golden.width; left += golden.width / 9) {
    const int top = left * golden.height / golden.width;
    const auto inPatch = [&](int x, int y) { return x >= left && x < left + 8 && y >= top && y < top + 8; };
    EXPECT_FALSE(
        compare(golden, altered(golden, [&](int x, int y,
                                            int value) { return inPatch(x, y) ? value * 9 / 10 : value; }))
            .match)
        << left;
  }
}

INSTANTIATE_TEST_SUITE_P(Scenes, Calibration,
                         testing::Values(View{"room", "size=160x120"}, View{"room", "size=1280x720"},
                                         View{"shapes", "size=333x201 supersample=2"},
                                         View{"knot", "size=640x360 ground=true"},
                                         View{"materials", "size=320x240 preset=textbook"}));

}  // namespace
}  // namespace ssao::test
