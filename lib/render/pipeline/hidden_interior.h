// Notices a picture that shows only the outer walls of a room or a building.
#pragma once

#include <functional>

#include "render/frame/gbuffer.h"
#include "render/pipeline/plan.h"

namespace ssao {

/// Returns whether the model has an interior worth seeing, of which the plan's camera sees almost nothing. A
/// cheap test rules out most models before `gbuffer` is called, and another before any ray is traced.
bool hidesInterior(const Model& model, const Plan& plan, const std::function<const GBuffer&()>& gbuffer);

}  // namespace ssao
