#include "engine/render_config.h"

#include <fmt/format.h>

#include "core/base/failure.h"
#include "core/settings/config.h"
#include "core/settings/settings.h"
#include "render/gl/shader_sources.h"

namespace ssao {

Assignments readRenderConfig(const std::filesystem::path& file, const ConfigUse& use,
                             std::vector<std::string>& warnings) {
  Assignments assignments = readConfig(file);
  const std::optional<std::string> recordedHash = readConfigShaderHash(file);
  if (!recordedHash || use.choosesShaders) return assignments;

  const ShaderSettings shaders = buildUncheckedSettings(assignments).shaders;
  std::string currentHash;
  std::string problem;
  if (!shaders.folder) {
    problem = "its recipe does not say where they are";
  } else if (!use.hasOpenGl) {
    problem = "the cpu device cannot run them";
  } else if (const auto failure =
                 catchFailure([&] { currentHash = gl::ShaderSources(shaders).changesHash(); })) {
    problem = failure->message;
  }

  if (problem.empty()) {
    if (currentHash != *recordedHash)
      warnings.push_back(fmt::format("the shaders in '{}' have changed since '{}' was made", *shaders.folder,
                                     file.string()));
    return assignments;
  }
  if (!recordedHash->empty()) {
    warnings.push_back(
        fmt::format("'{}' was made with custom shaders, but the built-in ones are used instead: {}{}",
                    file.string(), problem, use.hasOpenGl ? "; give --shader-dir" : ""));
  }
  std::erase_if(assignments, [](const Assignment& one) {
    return one.name == "shader-dir" || isShaderParameter(one.name);
  });
  return assignments;
}

}  // namespace ssao
