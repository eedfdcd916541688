#pragma once

#include <vector>

#include "render/frame/view.h"
#include "render/pipeline/plan.h"
#include "scene/model/model.h"

// On the cpu device, a large picture is made in strips of rows, so that no stage holds all of its samples.
// The picture is the same.

namespace ssao {

struct Strip {
  RowRange pixels;   ///< Those that it makes.
  RowRange samples;  ///< Theirs, and what the filters read around them.
};

/// From the top down; none if the frame is best taken whole.
std::vector<Strip> splitIntoStrips(const Model& model, const Plan& plan, const Route& route,
                                   const GeometryParams& geometry);

/// Adds the rows of a strip to the picture, of which the first strip makes the start.
void appendStrip(Image strip, int height, Image& picture);

}  // namespace ssao
