#include "render/pipeline/strips.h"

#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

// A sample takes at least 12 bytes, and about 40 with studio lighting. A frame up to this size is rendered
// whole, so that its passes can share all their stages.
constexpr std::int64_t kMaxSamplesWithoutStrips = 10'000'000;
constexpr int kSamplesPerStrip = 4'000'000;

}  // namespace

std::vector<Strip> splitIntoStrips(const Model& model, const Plan& plan, const Route& route,
                                   const GeometryParams& geometry) {
  const glm::ivec2 size = plan.camera.lens.size;
  // SSAO needs the depths and normals of the whole frame. For a model in one colour, the G-buffer holds
  // nothing else, so strips would save no memory.
  const bool isGBufferMinimal =
      !geometry.storesHits && !plan.camera.ground && findUniformColour(model, geometry.surface);
  if (route.onEgl || route.tracesPaths || isGBufferMinimal ||
      std::int64_t{size.x} * size.y <= kMaxSamplesWithoutStrips)
    return {};

  const int supersample = plan.settings.output.supersample;
  const int height = size.y / supersample;
  // The margin is in pixels. It allows for the environment map's shadows, which are filtered twice and then
  // upsampled from pixels to samples.
  const int margin = 2 * std::max(plan.occlusion.noiseSize, 4) + 1;
  const int maxRows = std::max(kSamplesPerStrip / size.x / supersample, 4 * margin);
  const int count = (height + maxRows - 1) / maxRows;
  std::vector<Strip> strips;
  for (int i = count; i > 0; --i) {
    const RowRange pixels = {height * (i - 1) / count, height * i / count};
    const RowRange samples = {supersample * std::max(pixels.first - margin, 0),
                              supersample * std::min(pixels.end + margin, height)};
    strips.push_back({.pixels = pixels, .samples = samples});
  }
  return strips;
}

void appendStrip(Image strip, int height, Image& picture) {
  const bool isFirst = picture.height == 0;
  std::visit(
      [&]<typename Samples>(const Samples& samples) {
        if (isFirst)
          picture = {.width = strip.width, .channels = strip.channels, .samples = Samples(), .recipe = {}};
        auto& all = std::get<Samples>(picture.samples);
        all.reserve(static_cast<std::size_t>(strip.width) * height * strip.channels);
        all.insert(all.end(), samples.begin(), samples.end());
      },
      strip.samples);
  picture.height += strip.height;
}

}  // namespace ssao
