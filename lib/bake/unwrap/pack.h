#pragma once

#include "bake/unwrap/chart_mask.h"

namespace ssao::unwrap {

struct Packing {
  double scale = 0;  ///< Texels in a unit of length.
  std::vector<ChartTransform> transforms;
};

/// At as large a scale as it finds, with each chart `padding` from the edge and twice that from any other.
/// Nothing if they do not fit even when they have `minTexelsPerChart` on average.
std::optional<Packing> pack(const std::vector<Chart>& charts, glm::ivec2 size, int padding,
                            double minTexelsPerChart);

/// Whether they fit at that least scale.
bool canPack(const std::vector<Chart>& charts, glm::ivec2 size, int padding, double minTexelsPerChart);

}  // namespace ssao::unwrap
