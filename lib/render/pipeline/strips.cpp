#include "render/pipeline/strips.h"

namespace ssao {

std::vector<Strip> splitIntoStrips(const StripLayout& layout) {
  const auto& [size, supersample, samplesPerStrip, margin, alignment] = layout;
  const auto alignUp = [&layout](int row) {
    return (row + layout.alignment - 1) / layout.alignment * layout.alignment;
  };
  const int marginRows = margin * supersample;
  const int maxRows = std::max({static_cast<int>(samplesPerStrip / size.x), 4 * marginRows, 2 * alignment});
  const int count = (size.y + maxRows - 1) / maxRows;
  std::vector<Strip> strips;
  int end = size.y;
  for (int i = count - 1; i >= 0; --i) {
    const int firstSample = size.y * i / count / alignment * alignment;
    const int first = i == 0 ? 0 : firstSample + marginRows;
    strips.push_back({.pixels = RowRange{first, end} / supersample,
                      .samples = {firstSample, std::min(alignUp(end + marginRows), size.y)}});
    end = first;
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
