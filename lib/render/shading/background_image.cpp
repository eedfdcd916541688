#include "render/shading/background_image.h"

#include <fmt/format.h>

#include "core/base/hash.h"
#include "core/base/parallel.h"
#include "core/base/srgb.h"
#include "core/image/decode.h"
#include "core/image/held_images.h"
#include "core/image/pixels.h"
#include "core/platform/read_file.h"
#include "scene/materials/sampling.h"
#include "ssao/error.h"

namespace ssao {
namespace {

Image loadBackgroundPixels(const std::string& name) {
  if (isHeldImageName(name)) {
    const Image bytes = convertSamples(findHeldImage(name)->image, SampleType::Byte);
    return {.width = bytes.width,
            .height = bytes.height,
            .channels = 4,
            .samples = expandToRgba(bytes),
            .recipe = {}};
  }
  const FileBytes bytes = readFile(name, 2 * kGibibyte);
  try {
    if (isLfsPointer(view(bytes))) throw FileError(kLfsPointerMessage);
    return decodeRgba(view(bytes));
  } catch (const FileError& error) {
    throw FileError(fmt::format("cannot use '{}' as a background: {}", name, error.what()));
  }
}

Image scaleToCover(Image image, Size size) {
  const glm::dvec2 frame(size.width, size.height);
  const glm::dvec2 given(image.width, image.height);
  if (frame == given) return image;
  const double scale = std::max(frame.x / given.x, frame.y / given.y);
  // Shrinking averages the pixels first, so that fine detail does not alias.
  const auto texture = std::make_shared<Texture>();
  texture->image = scale < 1
                       ? downsampleImage(image, glm::max(glm::round(given * scale), 1.0), /*isSrgb=*/true)
                       : std::move(image);
  TextureMap map;
  map.texture = texture;
  map.wrap.fill(Wrap::Clamp);
  Image result = blankImage(size.width, size.height, 4);
  parallelFor(size.height, [&](std::size_t row) {
    const int y = static_cast<int>(row);
    for (int x = 0; x < size.width; ++x) {
      const glm::dvec2 fromCentre = (glm::dvec2(x, y) + 0.5 - frame / 2.0) / (given * scale);
      const glm::vec4 value = sampleRawBytes(map, {0.5 + fromCentre.x, 0.5 - fromCentre.y});
      for (int c = 0; c < 4; ++c) bytesAt(result, x, y)[c] = toByte(value[c] / 255);
    }
  });
  return result;
}

/// Returns one 8-bit channel of a colour with straight alpha over another.
std::uint8_t blendBytes(std::uint8_t front, std::uint8_t alpha, std::uint8_t back, bool isSrgb) {
  if (alpha == 0 || alpha == 255) return alpha == 0 ? back : front;
  const float coverage = static_cast<float>(alpha) / 255;
  if (!isSrgb) return toByte(glm::mix<float>(back, front, coverage) / 255);
  return toByte(static_cast<float>(linearToSrgb(glm::mix(toLinear(back), toLinear(front), coverage))));
}

}  // namespace

BackgroundImage::BackgroundImage(const std::string& name, Size size)
    : pixels_(scaleToCover(loadBackgroundPixels(name), size)),
      hash_(Hash().add(std::get<Image::Bytes>(pixels_.samples)).hex()) {}

Image BackgroundImage::behind(const Image& picture, bool isSrgb) const {
  const auto& back = std::get<Image::Bytes>(pixels_.samples);
  const auto* floats = std::get_if<Image::Floats>(&picture.samples);
  Image result =
      blankImage(picture.width, picture.height, 3, floats != nullptr ? SampleType::Float : SampleType::Byte);
  parallelRanges(pixelCount(picture), 1U << 15U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = 3 * first; i < 3 * end; ++i) {
      const std::size_t at = i / 3 * 4 + i % 3;
      const std::size_t alphaAt = i / 3 * 4 + 3;
      if (floats != nullptr) {
        const float linear = isSrgb ? toLinear(back[at]) : static_cast<float>(back[at]) / 255;
        std::get<Image::Floats>(result.samples)[i] = (*floats)[at] + linear * (1 - (*floats)[alphaAt]);
      } else {
        const auto& bytes = std::get<Image::Bytes>(picture.samples);
        std::get<Image::Bytes>(result.samples)[i] = blendBytes(bytes[at], bytes[alphaAt], back[at], isSrgb);
      }
    }
  });
  return result;
}

}  // namespace ssao
