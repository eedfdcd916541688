#pragma once

#include "bake/gauge.h"
#include "base/progress.h"
#include "formats/baked.h"

namespace ssao::bake {

/// The occlusion of each of the file's vertices: a mean over the triangles around it, which counts a point
/// as much as the vertex counts in that point's colour. What is buried is left out.
BakedVertices traceVertices(const Gauge& gauge, const Model& model, const VisibilityParams& params,
                            double power, const Progress& progress);

}  // namespace ssao::bake
