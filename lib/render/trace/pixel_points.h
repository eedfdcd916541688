#pragma once

#include <functional>

#include "render/frame/gbuffer.h"
#include "render/trace/visibility.h"

namespace ssao {

/// Calls `task` with the surface points of each small block of a G-buffer's samples, on all cores. A point's
/// place is its sample; the background has none. A block fills a batch of rays at most. `radius` bounds how
/// far points are lifted. With a `step`, only one sample of each cell is taken, and its place is that cell.
void forEachBlockOfPoints(const Occluders& occluders, const GBuffer& gbuffer, const Camera& camera,
                          float radius, const std::function<void(std::span<const SurfacePoint>)>& task,
                          int step = 1);

}  // namespace ssao
