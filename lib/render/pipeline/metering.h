// Chooses the exposure for `--exposure auto` from a small trial render, as a camera's light meter does.
#pragma once

#include "render/pipeline/plan.h"
#include "ssao/image.h"

namespace ssao {

/// Returns a plan for the same view at a small, fixed size, so that the exposure does not depend on the size
/// of the picture.
Plan makeMeteringPlan(Plan plan);

/// Returns the exposure in stops. `lit` and `mask` are those passes of the metering plan, as float images.
double meterExposure(const Image& lit, const Image& mask);

}  // namespace ssao
