// Chooses the exposure for `--exposure auto` from a small trial render, as a camera's light meter does.
#pragma once

#include "render/pipeline/plan.h"
#include "ssao/image.h"

namespace ssao {

/// The same view at a small fixed size, so that the exposure does not depend on the size of the picture.
Plan makeMeteringPlan(Plan plan);

/// The exposure in stops, from that plan's lit and mask passes as floats.
double meterExposure(const Image& lit, const Image& mask);

}  // namespace ssao
