#pragma once

#include "core/base/json.h"
#include "render/pipeline/plan.h"

// What a program needs to know to use the pictures of a plan, under the keys of nerfstudio's transforms.json.

namespace ssao {

/// The image's size, the focal lengths and the principal point.
Json describeLens(const Model& model, const Plan& plan);

/// The matrices from the camera to the world in OpenGL's axes, and back in OpenCV's.
Json describePose(const Model& model, const Plan& plan);

/// What the settings call for of these: the normalisation, and the names of the ids.
Json describeValues(const Model& model, const Settings& settings);

}  // namespace ssao
