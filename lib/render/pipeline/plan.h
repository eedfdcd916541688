// The Plan: settings resolved for one model, which is all that the stages need to make its pictures.
#pragma once

#include <memory>

#include "core/settings/assignments.h"
#include "core/settings/settings.h"
#include "render/camera/camera.h"
#include "render/occlusion/params.h"
#include "render/pipeline/route.h"

namespace ssao {

namespace gl {
class ShaderSources;
}

/// Settings with every "auto" and every percentage resolved for one model. Making a plan needs no OpenGL.
struct Plan {
  /// The settings as given, except that the up axis and the exposure are resolved.
  Settings settings;
  Camera camera;
  OcclusionParams occlusion;
  Route route;           ///< Engine::plan() sets the route, because it depends on the available devices.
  double power = 1;      ///< The exponent that is applied to the occlusion.
  Assignments resolved;  ///< The resolved values, in the file's units and rounded for people to read.
  std::vector<std::string> hints;  ///< Advice for the user, which does not count as a warning.
  /// Whether the model covers almost none of the frame. One of the hints then says so.
  bool isModelTiny = false;
  /// The shaders as Engine::plan() read them, or null for the built-in ones.
  std::shared_ptr<const gl::ShaderSources> shaders;
};

/// Formats a value rounded to about a millionth of `scale`. That also hides the last bits, in which maths
/// libraries differ.
std::string formatRounded(double value, double scale);

/// Converts a length from the file's units to model units.
float toModelUnits(double length, const Placement& placement);

/// Returns the axis that "auto" or "guess" means for this model. Any other axis is returned unchanged.
UpAxis resolveUpAxis(const Model& model, UpAxis given);

/// Returns the up axis for a camera. Under `--eye inside`, "auto" means "guess", because a wrong axis would
/// make a wall the floor.
UpAxis resolveUpAxis(const Model& model, const CameraSettings& camera);

/// Resolves the settings for a model, except for the route and an automatic exposure. Throws UsageError, or
/// SceneError if `--eye inside` finds no viewpoint.
Plan makePlan(const Model& model, const Settings& settings);

}  // namespace ssao
