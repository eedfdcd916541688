// The record of the work on one scene of a batch, and helpers that check and write its output files.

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

/// One file that a job writes, and the pass that it holds.
struct Output {
  Pass pass;
  std::filesystem::path file;                  ///< "-" is standard output.
  std::optional<StageBackends> backends = {};  ///< Where each stage ran. It is set after rendering.
};

/// One scene with its outputs, and everything that is reported about it afterwards.
struct SceneJob {
  SceneFile scene;
  std::vector<Output> outputs;

  // The remaining members are filled in while the job runs.
  std::size_t triangles = 0;  ///< Each point of a point cloud counts as one.
  std::size_t points = 0;
  Assignments resolved = {};  ///< The values that automatic settings took.
  std::vector<std::string> warnings = {};
  std::vector<std::string> hints = {};
  StageTimes times = {};
  Json details = Json::object();  ///< Further fields for --json, which depend on the command.
  std::optional<Failure> failure = {};
};

/// Records which scene writes each output, so that two outputs of a run cannot go to the same file.
class OutputOwners {
 public:
  /// Reserves `file` for `scene`. Throws UsageError if it is already reserved, unless it is /dev/null.
  void claim(const SceneFile& scene, const std::filesystem::path& file);

  [[nodiscard]] bool hasStandardOutput() const { return owners_.contains("-"); }

 private:
  std::map<std::filesystem::path, const SceneFile*> owners_;
};

/// Throws UsageError if the file's format would lose the alpha of the pass, or change its ids.
void checkFormatSuitsPass(const std::filesystem::path& file, Pass pass, const OutputSettings& settings);

/// Writes an image to a file, or to standard output for "-". Returns the time that it took, in milliseconds.
double writeOutput(const Image& image, const std::filesystem::path& file, int quality);

/// Returns "-" if `file` is another name for standard output, and otherwise `file`. A name that ends in .exr
/// is left as it is, because "-" always gets a PNG.
std::filesystem::path normaliseStandardOutputName(const std::filesystem::path& file);

}  // namespace ssao
