#pragma once

#include <functional>

#include "render/frame/gbuffer.h"
#include "render/pipeline/plan.h"
#include "ssao/image.h"

namespace ssao {

/// For a picture that is nearly empty, nearly black, or shows only the shell of a room: the likely cause, and
/// the flag that helps. `gbuffer` is called only if the picture looks so, since on a GPU it has to be read
/// back.
std::vector<std::string> diagnosePicture(const Image& image, Pass pass, const Model& model, const Plan& plan,
                                         const std::function<const GBuffer&()>& gbuffer);

}  // namespace ssao
