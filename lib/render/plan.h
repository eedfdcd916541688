#pragma once

#include "occlusion/params.h"
#include "render/camera.h"
#include "settings/assignments.h"

namespace ssao {

/// Settings with every "auto" and percentage worked out for one model. It needs no OpenGL.
struct Plan {
  Settings settings;  ///< As given, but with the up axis for "auto" and "guess".
  Camera camera;
  OcclusionParams occlusion;
  double power = 1;
  Assignments resolved;  ///< What was worked out, in the file's units and rounded for people to read.
  std::vector<std::string> hints;  ///< Advice, which is no warning.
};

/// Throws UsageError.
Plan makePlan(const Model& model, const Settings& settings);

}  // namespace ssao
