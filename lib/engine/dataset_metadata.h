// Describes the camera and the pixel values of a plan's pictures as JSON, with the keys of nerfstudio's
// transforms.json.
#pragma once

#include "core/base/json.h"
#include "render/pipeline/plan.h"

namespace ssao {

/// Returns the camera's intrinsics in pixels: the image size, the focal lengths and the principal point.
Json describeLens(const Model& model, const Plan& plan);

/// Returns the camera-to-world matrix in OpenGL's axes, and the world-to-camera matrix in OpenCV's.
Json describePose(const Model& model, const Plan& plan);

/// Returns the scale and offset of --normalize, and the names and colours of the ids, as far as the settings
/// use them.
Json describeValues(const Model& model, const Settings& settings);

}  // namespace ssao
