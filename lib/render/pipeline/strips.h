// Splits a large picture on the cpu device into strips of rows, so that no stage has to hold all of its
// samples at once. The pixels are the same as without strips.
#pragma once

#include <vector>

#include "render/frame/view.h"
#include "render/pipeline/plan.h"
#include "scene/model/model.h"

namespace ssao {

struct Strip {
  RowRange pixels;   ///< The rows of pixels that the strip produces.
  RowRange samples;  ///< The rows of samples that it needs, including a margin for the filters.
};

/// Returns the strips of a frame from the top down, or none if the frame is best rendered whole.
std::vector<Strip> splitIntoStrips(const Model& model, const Plan& plan, const Route& route,
                                   const GeometryParams& geometry);

/// Appends the rows of a strip to `picture`, which must be empty before the first strip. `height` is the
/// height of the finished picture.
void appendStrip(Image strip, int height, Image& picture);

}  // namespace ssao
