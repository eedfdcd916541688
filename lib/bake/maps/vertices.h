#pragma once

#include "bake/sampling/pass_evaluator.h"
#include "core/base/progress.h"
#include "formats/common/baked.h"

namespace ssao::bake {

/// The occlusion of each of the file's vertices: a mean over the triangles around it, which counts a point
/// as much as the vertex counts in that point's colour. What is buried is left out. `missed` gets the share
/// of the surface that the detailed model has nothing for.
BakedVertices traceVertices(const PassEvaluator& evaluator, const VisibilityParams& params, double power,
                            WeightedMean& missed, const Progress& progress);

}  // namespace ssao::bake
