#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "core/base/failure.h"
#include "core/base/json.h"
#include "core/settings/assignments.h"
#include "render/pipeline/stage_backends.h"
#include "render/pipeline/stage_times.h"
#include "ssao/image.h"
#include "workflows/batch/file_names.h"

namespace ssao {

struct Output {
  Pass pass;
  std::filesystem::path file;                  ///< "-" is standard output.
  std::optional<StageBackends> backends = {};  ///< Where its stages ran, once it has been rendered.
};

struct SceneJob {
  SceneFile scene;
  std::vector<Output> outputs;

  // Filled in as it runs.
  std::size_t triangles = 0;
  Assignments resolved = {};
  std::vector<std::string> warnings = {};
  std::vector<std::string> hints = {};
  StageTimes times = {};
  Json details = Json::object();  ///< What else its command has to tell in JSON.
  std::optional<Failure> failure = {};
};

/// Makes sure that no two outputs of a run are one file.
class OutputOwners {
 public:
  /// Throws UsageError.
  void claim(const SceneFile& scene, const std::filesystem::path& file);

  [[nodiscard]] bool hasStandardOutput() const { return owners_.contains("-"); }

 private:
  std::map<std::filesystem::path, const SceneFile*> owners_;
};

/// Throws UsageError if the format of the name would lose the alpha of the pass, or change its ids.
void checkFormatSuitsPass(const std::filesystem::path& file, Pass pass, const OutputSettings& settings);

/// Writes an image, "-" being standard output, and gives the milliseconds that it took.
double writeOutput(const Image& image, const std::filesystem::path& file, int quality);

/// "-" for any name of standard output, unless it is to be an EXR; else the name.
std::filesystem::path normaliseStandardOutputName(const std::filesystem::path& file);

}  // namespace ssao
