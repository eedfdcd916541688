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

  /// Returns the value of the pixel whose first sample is `corner`.
  [[nodiscard]] glm::vec4 pixel(glm::ivec2 corner) const {
    const int side = shading_.supersample;
    const bool nearestOnly = shading_.info().resolve == PassInfo::Resolve::NearestSurface;
    const float depthLimit = nearestOnly ? findDepthLimit(corner) : kBackgroundDepth;
    glm::vec4 sum(0);
    for (int i = 0; i < side * side; ++i) {
      const glm::ivec2 sample = corner + glm::ivec2(i % side, i / side);
      if (depthAt(sample) < depthLimit) sum += glm::vec4(valueAt(sample), 1);
    }
    if (!nearestOnly) return finishPixel(sum / static_cast<float>(side * side), shading_);
    if (sum.w == 0) return sum;
    return {glm::vec3(shading_.viewToOutput * (sum / sum.w)), 1};
  }

 private:
  [[nodiscard]] float depthAt(glm::ivec2 sample) const {
    const bool hidesGround =
        shading_.groundIsShadowCatcher || (shading_.ground && shading_.info().quantity == Quantity::Mask);
    const bool isHidden = hidesGround && decodeSurfaceKind(gbuffer_.albedo.at(sample)) == SurfaceKind::Ground;
    return isHidden ? kBackgroundDepth : gbuffer_.depth.at(sample);
  }

  /// Returns the depth up to which samples count as part of the pixel's nearest surface. Averaging only those
  /// avoids depths and positions that float between two surfaces.
  [[nodiscard]] float findDepthLimit(glm::ivec2 corner) const {
    const int side = shading_.supersample;
    float nearest = kBackgroundDepth;
    for (int i = 0; i < side * side; ++i)
      nearest = std::min(nearest, depthAt(corner + glm::ivec2(i % side, i / side)));
    constexpr int kMaxGapInPixels = 8;
    const float limit =
        nearest + kMaxGapInPixels * static_cast<float>(side) * gbuffer_.lens.pixelWidthAt(nearest);
    return std::min(std::nextafter(limit, kBackgroundDepth), kBackgroundDepth);
  }

  [[nodiscard]] glm::vec3 valueAt(glm::ivec2 sample) const {
    if (shading_.info().quantity == Quantity::Mask) return glm::vec3(1);
    if (shading_.info().quantity == Quantity::Albedo)
      return gbuffer_.albedo.empty() ? gbuffer_.constantAlbedo : decodeAlbedo(gbuffer_.albedo.at(sample));
    if (shading_.info().resolve == PassInfo::Resolve::NearestSurface)
      return gbuffer_.lens.unproject(sample, gbuffer_.depth.at(sample));
    glm::vec3 normal = normalAt_ ? normalAt_(sample) : decodeNormal(gbuffer_.normal.at(sample));
    if (shading_.info().quantity == Quantity::WorldNormal) normal = glm::mat3(shading_.viewToOutput) * normal;
    return shading_.type == SampleType::Float ? normal : normal * 0.5F + 0.5F;
  }

  const GBuffer& gbuffer_;
  const Shading& shading_;
  const std::function<glm::vec3(glm::ivec2)>& normalAt_;
};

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
      for (const glm::vec4& pixel : pixels) {
        const float* values = &pixel.x;
        if (floats != nullptr) std::copy_n(values, channels, &(*floats)[next]);
        if (bytes != nullptr) std::transform(values, values + channels, &(*bytes)[next], toByte);
        next += channels;
      }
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
  return resolveImage(shading, [&](glm::ivec2 corner) { return shader.pixel(corner); });
}

}  // namespace ssao
