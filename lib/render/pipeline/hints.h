// Diagnoses a picture that is probably not what the user wanted, and suggests a flag that helps.
#pragma once

#include <functional>

#include "render/frame/gbuffer.h"
#include "render/pipeline/plan.h"
#include "ssao/image.h"

namespace ssao {

/// Returns hints for a picture that is nearly empty, is nearly black, or shows only the outside of a room.
/// Each hint gives the likely cause and a flag that helps. `gbuffer` is called only if the picture looks
/// suspect, because on a GPU the G-buffer has to be read back.
std::vector<std::string> diagnosePicture(const Image& image, Pass pass, const Model& model, const Plan& plan,
                                         const std::function<const GBuffer&()>& gbuffer);

}  // namespace ssao
