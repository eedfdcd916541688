#include "core/image/pixels.h"

#include <algorithm>

#include "ssao/error.h"

namespace ssao {

Image blankImage(int width, int height, int channels, SampleType type) {
  Image image{.width = width, .height = height, .channels = channels, .samples = {}, .recipe = {}};
  if (type == SampleType::Float) image.samples = Image::Floats();
  std::visit([&](auto& samples) { samples.resize(pixelCount(image) * channels); }, image.samples);
  return image;
}

Rgba pixelAt(const Image& image, std::size_t index) {
  const std::size_t first = index * image.channels;
  const auto* bytes = std::get_if<Image::Bytes>(&image.samples);
  const auto sample = [&](int channel) {
    return bytes != nullptr ? static_cast<float>((*bytes)[first + channel]) / 255
                            : std::get<Image::Floats>(image.samples)[first + channel];
  };
  const float alpha = hasAlpha(image) ? sample(image.channels - 1) : 1;
  const float scale = bytes != nullptr ? alpha : 1;
  const int step = image.channels < 3 ? 0 : 1;
  return {sample(0) * scale, sample(step) * scale, sample(2 * step) * scale, alpha};
}

Image convertSamples(const Image& image, SampleType type) {
  const int colours = image.channels < 3 ? 1 : 3;
  Image::Floats values;
  values.reserve(pixelCount(image) * image.channels);
  for (std::size_t index = 0; index < pixelCount(image); ++index) {
    const Rgba pixel = pixelAt(image, index);
    const float divisor = type == SampleType::Byte && pixel[3] > 0 ? pixel[3] : 1;
    for (int channel = 0; channel < colours; ++channel) values.push_back(pixel[channel] / divisor);
    if (hasAlpha(image)) values.push_back(pixel[3]);
  }
  Image converted{.width = image.width,
                  .height = image.height,
                  .channels = image.channels,
                  .samples = {},
                  .recipe = image.recipe,
                  .otherChannels = image.otherChannels};
  if (type == SampleType::Float) {
    converted.samples = std::move(values);
  } else {
    Image::Bytes bytes(values.size());
    std::transform(values.begin(), values.end(), bytes.begin(), toByte);
    converted.samples = std::move(bytes);
  }
  return converted;
}

Image::Bytes expandToRgba(const Image& image) {
  const auto& samples = std::get<Image::Bytes>(image.samples);
  Image::Bytes rgba(4 * pixelCount(image));
  const auto widen = [&]<int kChannels>(std::integral_constant<int, kChannels>) {
    const std::uint8_t* pixel = samples.data();
    for (std::uint8_t *out = rgba.data(), *end = out + rgba.size(); out != end;
         out += 4, pixel += kChannels) {
      const std::array<std::uint8_t, 4> widened = {
          pixel[0], pixel[kChannels < 3 ? 0 : 1], pixel[kChannels < 3 ? 0 : 2],
          kChannels % 2 == 0 ? pixel[kChannels - 1] : std::uint8_t{255}};
      std::copy(widened.begin(), widened.end(), out);
    }
  };
  if (image.channels == 1) widen(std::integral_constant<int, 1>());
  if (image.channels == 2) widen(std::integral_constant<int, 2>());
  if (image.channels == 3) widen(std::integral_constant<int, 3>());
  if (image.channels == 4) widen(std::integral_constant<int, 4>());
  return rgba;
}

void checkConsistent(const Image& image) {
  const std::size_t count = std::visit([](const auto& samples) { return samples.size(); }, image.samples);
  if (image.width < 1 || image.height < 1 || image.channels < 1 || image.channels > 4 ||
      count != pixelCount(image) * image.channels) {
    throw UsageError("an image needs 1 to 4 channels, and width x height x channels samples");
  }
  for (const NamedChannel& channel : image.otherChannels) {
    if (std::visit([](const auto& values) { return values.size(); }, channel.values) != pixelCount(image))
      throw UsageError("the channel '" + channel.name + "' needs width x height values");
  }
}

}  // namespace ssao
