// Tests the colour quantisation and dithering of GIF frames.

#include "core/image/palette.h"

#include <rapidcheck.h>

#include "core/image/pixels.h"
#include "support/support.h"

namespace ssao::test {
namespace {

TEST(Palette, KeepsFewColoursExactly) {
  CHECK_PROPERTY([] {
    Image frame = blankImage(17, 15, 4);
    auto& bytes = std::get<Image::Bytes>(frame.samples) =
        *rc::gen::container<Image::Bytes>(std::size_t{4} * 17 * 15, rc::gen::arbitrary<std::uint8_t>());
    const Palette palette({&frame, 1});
    const Image::Bytes indices = palette.quantise(frame);
    for (std::size_t i = 0; i < indices.size(); ++i) {
      const std::uint8_t* pixel = &bytes[4 * i];
      RC_ASSERT((indices[i] == Palette::kTransparent) == (pixel[3] < 128));
      if (pixel[3] >= 128)
        RC_ASSERT(palette.colours().at(indices[i]) == glm::ivec3(pixel[0], pixel[1], pixel[2]));
    }
  });
}

TEST(Palette, StaticPixelsKeepTheirIndicesBetweenFrames) {
  std::vector<Image> frames(2, blankImage(256, 256, 4));
  for (int i = 0; i < 2 * 256 * 256; ++i) {
    const glm::ivec3 at(i % 256, i / 256 % 256, i / (256 * 256));
    const glm::u8vec4 pixel(at.x, at.y, at.y < 100 ? 200 * at.z : 50, 255);
    std::copy_n(&pixel.r, 4, bytesAt(frames[at.z], at.x, at.y));
  }
  const Palette palette(frames);
  const Image::Bytes first = palette.quantise(frames[0]);
  const Image::Bytes second = palette.quantise(frames[1]);
  EXPECT_NE(first, second);
  EXPECT_TRUE(std::equal(first.begin() + 25600, first.end(), second.begin() + 25600));
  // The errors cancel over an 8x8 dither tile, so the tile's mean is much more accurate than its pixels.
  double tileError = 0;
  double pixelError = 0;
  for (int x = 16; x < 240; x += 8) {
    double sum = 0;
    for (int i = 0; i < 64; ++i) {
      const int error = palette.colours()[first[256 * (128 + i / 8) + x + i % 8]].r - (x + i % 8);
      sum += error;
      pixelError += std::abs(error);
    }
    tileError += std::abs(sum);
  }
  EXPECT_LT(tileError, pixelError / 3);
}

}  // namespace
}  // namespace ssao::test
