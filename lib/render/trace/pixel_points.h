// Turns the samples of a G-buffer into the surface points that rays start from.

#pragma once

#include <functional>

#include "render/frame/gbuffer.h"
#include "render/trace/visibility.h"

namespace ssao {

/// Calls `task` in parallel with the surface points of each small block of G-buffer samples. A block has at
/// most RayBatch::kSize points, and background samples have none.
///
/// `radius` is the occlusion radius, which limits how far points are lifted off their surface. If `step` is
/// above 1, only one sample is taken from each cell of `step` by `step` samples. A point's `gridPosition` is
/// the position of its sample, or of its cell.
void forEachBlockOfPoints(const Occluders& occluders, const GBuffer& gbuffer, const Camera& camera,
                          float radius, const std::function<void(std::span<const SurfacePoint>)>& task,
                          int step = 1);

}  // namespace ssao
