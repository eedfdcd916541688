// Where each stage of a picture ran, which --verbose and --json report.
#pragma once

#include <optional>

#include "core/settings/values.h"

namespace ssao {

/// Each member is Backend::Gl for OpenGL and GLSL, or Backend::Cpu for this project's own C++. A stage that
/// the pass does not need has no value.
struct StageBackends {
  Backend geometry = Backend::Cpu;
  std::optional<Backend> occlusion;
  std::optional<Backend> blur;
  Backend lighting = Backend::Cpu;
};

}  // namespace ssao
