// Bakes ambient occlusion at the vertices of a model.
#pragma once

#include "bake/sampling/pass_evaluator.h"
#include "core/base/progress.h"
#include "formats/common/baked.h"

namespace ssao::bake {

/// Returns the occlusion at each vertex of the model's file, raised to `power`. It is the mean over the
/// surrounding triangles, in which each sample is weighted by the vertex's barycentric coordinate there.
/// Buried samples are left out. `missed` accumulates the fraction of the surface whose rays missed the
/// high-poly model.
BakedVertices traceVertices(const PassEvaluator& evaluator, const VisibilityParams& params, double power,
                            WeightedMean& missed, const Progress& progress);

}  // namespace ssao::bake
