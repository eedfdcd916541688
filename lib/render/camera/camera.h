// Turns the camera settings into a Camera: framing the model, orbit angles, cameras from files, and the
// ground.
#pragma once

#include "core/settings/values.h"
#include "render/frame/view.h"
#include "scene/model/model.h"

namespace ssao {

/// Returns the camera that the settings describe, in model space. Whatever they leave open is chosen so that
/// the model fills the frame. If they give an azimuth, the distance is one that suits every azimuth. Throws
/// UsageError if the eye is on the target or is too far away to compute with, and SceneError if `--eye
/// inside` finds no viewpoint.
Camera placeCamera(const Model& model, const Settings& settings);

/// The direction from the target to the eye, in degrees. The azimuth runs from the model's front toward its
/// right.
struct ViewAngles {
  double azimuth;
  double elevation;
};

/// Returns the angles that the settings give, or else those of their eye position, or else the defaults.
ViewAngles viewAngles(const Model& model, const CameraSettings& settings);

/// Returns the unit vector of an up axis, which must not be Auto or Guess.
glm::dvec3 upDirection(UpAxis up);

/// Returns the square of ground that lies just under the model's bounding box, in model space.
Ground makeGround(const Placement& placement, UpAxis up);

/// Returns the rotation from model space to the environment map's space, in which +Y is up. +Z points toward
/// the camera, or toward the model's front if `camera` is null, and is then rotated by `rotationDegrees`
/// about the up axis.
glm::mat3 modelToEnvironment(UpAxis up, const Camera* camera, double rotationDegrees);

}  // namespace ssao
