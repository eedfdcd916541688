#pragma once

#include "core/settings/values.h"
#include "render/frame/view.h"
#include "scene/model/model.h"

namespace ssao {

/// Fills in whatever the settings leave open so that the model fills the frame, from any azimuth at the same
/// distance. Throws UsageError if the eye is on the target, or too far away to compute with.
Camera placeCamera(const Model& model, const Settings& settings);

/// In degrees: those that the settings give, or else those of their eye, or the defaults.
struct ViewAngles {
  double azimuth;
  double elevation;
};
ViewAngles viewAngles(const Model& model, const CameraSettings& settings);

glm::dvec3 upDirection(UpAxis up);

Ground makeGround(const Placement& placement, UpAxis up);

/// Turns directions from model space into a panorama's axes, in which +Y is up. With a camera, +Z is toward
/// that, and else it is the model's front.
glm::mat3 modelToEnvironment(UpAxis up, const Camera* camera, double rotationDegrees);

}  // namespace ssao
