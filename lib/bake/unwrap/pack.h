// The last step of unwrapping: packs the charts into the texture at the largest scale that fits.
#pragma once

#include "bake/unwrap/chart_mask.h"

namespace ssao::unwrap {

struct Packing {
  double scale = 0;                        ///< Texels per model unit.
  std::vector<ChartTransform> transforms;  ///< One for each chart.
};

/// Packs the charts into a texture of `size` texels, at the largest scale that a search finds. Each chart
/// stays `padding` texels from the edge, and twice that from other charts. Returns nothing if the charts do
/// not fit even when they average only `minTexelsPerChart` texels.
std::optional<Packing> pack(const std::vector<Chart>& charts, glm::ivec2 size, int padding,
                            double minTexelsPerChart);

/// Returns whether the charts fit at the scale at which they average `minTexelsPerChart` texels.
bool canPack(const std::vector<Chart>& charts, glm::ivec2 size, int padding, double minTexelsPerChart);

}  // namespace ssao::unwrap
