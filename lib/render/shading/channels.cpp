// The passes that show a channel of the G-buffer, and the resolve from samples to pixels. This is the C++
// counterpart of shaders/channels.frag and shaders/resolve.glsl, so change them together.

#include <algorithm>

#include "core/base/parallel.h"
#include "core/base/srgb.h"
#include "core/image/pixels.h"
#include "render/shading/shading.h"

namespace ssao {
namespace {

using Quantity = PassInfo::Quantity;

/// Resolves one channel of the G-buffer to pixels.
class ChannelShader {
 public:
  ChannelShader(const GBuffer& gbuffer, const Shading& shading,
                const std::function<glm::vec3(glm::ivec2)>& normalAt)
      : gbuffer_(gbuffer), shading_(shading), normalAt_(normalAt) {}

  /// Computes one row of pixels. `y` counts pixels from the bottom.
  void shadeRow(int y, std::span<glm::vec4> pixels) const {
    const int side = shading_.supersample;
    if (side > 1 || hidesGround_) {
      for (std::size_t x = 0; x < pixels.size(); ++x) pixels[x] = pixel(glm::ivec2(x, y) * side);
      return;
    }
    // With one sample in each pixel, there is nothing to select or to average.
    const float* depths = gbuffer_.depth.row(y);
    for (std::size_t x = 0; x < pixels.size(); ++x)
      pixels[x] =
          depths[x] < kBackgroundDepth ? finish(glm::vec4(0) + glm::vec4(valueAt({x, y}), 1)) : background_;
  }

 private:
  /// Returns the value of the pixel whose first sample is `corner`.
  [[nodiscard]] glm::vec4 pixel(glm::ivec2 corner) const {
    const int side = shading_.supersample;
    float nearest = kBackgroundDepth;
    forEachSample(corner, [&](glm::ivec2 sample) { nearest = std::min(nearest, depthAt(sample)); });
    if (nearest == kBackgroundDepth) return background_;
    // Averaging only the nearest surface avoids depths and positions that float between two surfaces.
    constexpr int kMaxGapInPixels = 8;
    const float maxDepth = isNearestOnly_ ? nearest + kMaxGapInPixels * static_cast<float>(side) *
                                                          gbuffer_.lens.pixelWidthAt(nearest)
                                          : kBackgroundDepth;
    glm::vec4 sum(0);
    forEachSample(corner, [&](glm::ivec2 sample) {
      if (const float depth = depthAt(sample); depth <= maxDepth && depth < kBackgroundDepth)
        sum += glm::vec4(valueAt(sample), 1);
    });
    return finish(sum / (isNearestOnly_ ? sum.w : static_cast<float>(side * side)));
  }

  template <typename Visit>
  void forEachSample(glm::ivec2 corner, const Visit& visit) const {
    for (int y = 0; y < shading_.supersample; ++y) {
      for (int x = 0; x < shading_.supersample; ++x) visit(corner + glm::ivec2(x, y));
    }
  }

  /// Converts the mean of a pixel's samples to the pixel's value.
  [[nodiscard]] glm::vec4 finish(const glm::vec4& mean) const {
    return isNearestOnly_ ? glm::vec4(glm::vec3(shading_.viewToOutput * mean), 1)
                          : finishPixel(mean, shading_);
  }

  [[nodiscard]] float depthAt(glm::ivec2 sample) const {
    const bool isHidden =
        hidesGround_ && decodeSurfaceKind(gbuffer_.albedo.at(sample)) == SurfaceKind::Ground;
    return isHidden ? kBackgroundDepth : gbuffer_.depth.at(sample);
  }

  [[nodiscard]] glm::vec3 valueAt(glm::ivec2 sample) const {
    if (isNearestOnly_) return gbuffer_.lens.unproject(sample, gbuffer_.depth.at(sample));
    return quantity_ == Quantity::Mask ? glm::vec3(1) : attributeAt(sample);
  }

  /// Returns a sample's albedo or normal.
  [[nodiscard]] glm::vec3 attributeAt(glm::ivec2 sample) const {
    if (quantity_ == Quantity::Albedo)
      return gbuffer_.albedo.empty() ? gbuffer_.constantAlbedo : decodeAlbedo(gbuffer_.albedo.at(sample));
    glm::vec3 normal = normalAt_ ? normalAt_(sample) : decodeNormal(gbuffer_.normal.at(sample));
    if (quantity_ == Quantity::WorldNormal) normal = glm::mat3(shading_.viewToOutput) * normal;
    return shading_.type == SampleType::Float ? normal : normal * 0.5F + 0.5F;
  }

  const GBuffer& gbuffer_;
  const Shading& shading_;
  const std::function<glm::vec3(glm::ivec2)>& normalAt_;
  Quantity quantity_ = shading_.info().quantity;
  bool isNearestOnly_ = shading_.info().resolve == PassInfo::Resolve::NearestSurface;
  bool hidesGround_ = shading_.groundIsShadowCatcher || (shading_.ground && quantity_ == Quantity::Mask);
  /// The value of a pixel that shows no surface.
  glm::vec4 background_ = isNearestOnly_ ? glm::vec4(0) : finishPixel(glm::vec4(0), shading_);
};

/// Stores the first `channels` components of each pixel. It takes one channel at a time, because a loop over
/// so few channels would cost more than the copying.
template <typename Sample, typename Convert>
void storeChannels(std::span<const glm::vec4> pixels, int channels, Sample* out, const Convert& convert) {
  for (int c = 0; c < channels; ++c) {
    for (std::size_t x = 0; x < pixels.size(); ++x) out[x * channels + c] = convert((&pixels[x].x)[c]);
  }
}

}  // namespace

glm::vec4 finishPixel(glm::vec4 mean, const Shading& shading) {
  const bool isColour = shading.info().resolve == PassInfo::Resolve::Colour;
  if (isColour && !shading.transparent) mean = {glm::vec3(mean) + shading.background * (1 - mean.a), 1};
  if (shading.type == SampleType::Float) return mean;
  if (shading.channels == 4) mean = {glm::vec3(mean) / std::max(mean.a, 1e-6F), mean.a};
  for (int c = 0; c < 3 && isColour && shading.srgb; ++c) mean[c] = static_cast<float>(linearToSrgb(mean[c]));
  return mean;
}

Image resolveRows(const Shading& shading,
                  const std::function<void(int y, std::span<glm::vec4> pixels)>& rowAt) {
  Image image = blankImage(shading.size.x, shading.rows.count(), shading.channels, shading.type);
  auto* floats = std::get_if<Image::Floats>(&image.samples);
  auto* bytes = std::get_if<Image::Bytes>(&image.samples);
  parallelRanges(image.height, 8, [&](std::size_t first, std::size_t end) {
    const int channels = image.channels;
    std::size_t next = first * image.width * channels;
    std::vector<glm::vec4> pixels(image.width);
    for (int y = static_cast<int>(first); y < static_cast<int>(end); ++y) {
      rowAt(shading.rows.end - 1 - y, pixels);
      if (floats != nullptr) storeChannels(pixels, channels, &(*floats)[next], std::identity());
      if (bytes != nullptr)
        storeChannels(pixels, channels, &(*bytes)[next], [](float value) { return toByte(value); });
      next += pixels.size() * channels;
    }
  });
  return image;
}

Image resolveImage(const Shading& shading, const std::function<glm::vec4(glm::ivec2 corner)>& pixelAt) {
  return resolveRows(shading, [&](int y, std::span<glm::vec4> pixels) {
    for (std::size_t x = 0; x < pixels.size(); ++x)
      pixels[x] = pixelAt(glm::ivec2(x, y) * shading.supersample);
  });
}

Image showChannel(const GBuffer& gbuffer, const Shading& shading,
                  const std::function<glm::vec3(glm::ivec2 sample)>& normalAt) {
  const ChannelShader shader(gbuffer, shading, normalAt);
  return resolveRows(shading, [&](int y, std::span<glm::vec4> pixels) { shader.shadeRow(y, pixels); });
}

}  // namespace ssao
