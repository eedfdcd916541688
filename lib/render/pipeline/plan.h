#pragma once

#include "core/settings/assignments.h"
#include "core/settings/settings.h"
#include "render/camera/camera.h"
#include "render/occlusion/params.h"
#include "render/pipeline/route.h"

namespace ssao {

/// Settings with every "auto" and percentage worked out for one model. It needs no OpenGL.
struct Plan {
  Settings settings;  ///< As given, but with the up axis for "auto" and "guess".
  Camera camera;
  OcclusionParams occlusion;
  Route route;  ///< Engine::plan() sets it, since it depends on the devices at hand.
  double power = 1;
  Assignments resolved;  ///< What was worked out, in the file's units and rounded for people to read.
  std::vector<std::string> hints;  ///< Advice, which is no warning.
  bool isModelTiny = false;        ///< The model covers almost nothing, and a hint says so.
};

/// Rounded to about a millionth of `scale`, which also hides the last bits in which math libraries differ.
std::string formatRounded(double value, double scale);

/// From the file's units.
float toModelUnits(double length, const Placement& placement);

/// What "auto" and "guess" come to.
UpAxis resolveUpAxis(const Model& model, UpAxis given);

/// The up axis of a camera. Under `--eye inside`, "auto" guesses too, since a wrong axis would make a wall
/// the floor.
UpAxis resolveUpAxis(const Model& model, const CameraSettings& camera);

/// Throws UsageError.
Plan makePlan(const Model& model, const Settings& settings);

}  // namespace ssao
