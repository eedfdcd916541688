#include "render/pipeline/strips.h"

#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

// A sample takes 12 bytes at the least, and about 40 in the studio. Up to here, passes share all their
// stages.
constexpr std::int64_t kMaxSamplesWithoutStrips = 10'000'000;
constexpr int kSamplesPerStrip = 4'000'000;

}  // namespace

std::vector<Strip> splitIntoStrips(const Model& model, const Plan& plan, const Route& route,
                                   const GeometryParams& geometry) {
  const glm::ivec2 size = plan.camera.lens.size;
  // With one colour it holds no more than ssao needs of the whole frame anyway.
  const bool isLeast =
      !geometry.storesHits && !plan.camera.ground && findUniformColour(model, geometry.surface);
  if (route.onEgl || route.tracesPaths || isLeast ||
      std::int64_t{size.x} * size.y <= kMaxSamplesWithoutStrips)
    return {};

  const int side = plan.settings.output.supersample;
  const int height = size.y / side;
  // In pixels. The sky's shadows go through a filter twice, and are then spread from pixels to samples.
  const int margin = 2 * std::max(plan.occlusion.noiseSize, 4) + 1;
  const int maxRows = std::max(kSamplesPerStrip / size.x / side, 4 * margin);
  const int count = (height + maxRows - 1) / maxRows;
  std::vector<Strip> strips;
  for (int i = count; i > 0; --i) {
    const RowRange pixels = {height * (i - 1) / count, height * i / count};
    strips.push_back(
        {pixels, {side * std::max(pixels.first - margin, 0), side * std::min(pixels.end + margin, height)}});
  }
  return strips;
}

void appendStrip(Image strip, int height, Image& picture) {
  const bool isFirst = picture.height == 0;
  std::visit(
      [&]<typename Samples>(const Samples& samples) {
        if (isFirst) picture = {strip.width, 0, strip.channels, Samples(), {}};
        auto& all = std::get<Samples>(picture.samples);
        all.reserve(static_cast<std::size_t>(strip.width) * height * strip.channels);
        all.insert(all.end(), samples.begin(), samples.end());
      },
      strip.samples);
  picture.height += strip.height;
}

}  // namespace ssao
