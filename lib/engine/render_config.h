// Reads the settings of a render from --config. An image's recipe names the shaders that made it, but does
// not hold them, so they may no longer be there.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/settings/assignments.h"

namespace ssao {

/// What the run that reads a config can do about custom shaders.
struct ConfigUse {
  bool hasOpenGl = true;        ///< Whether the chosen device can run shaders at all.
  bool choosesShaders = false;  ///< Whether the run has its own --shader-dir, or uses no shaders.
};

/// Reads a config as readConfig() does. If it is an image that was made with custom shaders, and those have
/// changed or cannot be used, it adds a warning. Shaders that cannot be used are left out of the result.
Assignments readRenderConfig(const std::filesystem::path& file, const ConfigUse& use,
                             std::vector<std::string>& warnings);

}  // namespace ssao
