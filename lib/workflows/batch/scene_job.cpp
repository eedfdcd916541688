#include "workflows/batch/scene_job.h"

#include <fmt/format.h>
#include <algorithm>

#include "core/base/stopwatch.h"
#include "core/image/image_file.h"
#include "core/platform/file_status.h"
#include "core/platform/standard_streams.h"
#include "core/platform/write_file.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

bool isStandardOutput(const fs::path& file) {
  return file == "-" || (file != kNullDevice && isSameFileAsStandardOutput(file));
}

std::string describeCollision(const SceneFile& first, const SceneFile& second, const fs::path& file) {
  if (&first == &second) {
    return fmt::format(
        "several images would collide in '{}'; put {{pass}} into the name, or give each image its own name",
        file.string());
  }
  return fmt::format(
      "'{}' and '{}' would collide in '{}'; {}", first.path.string(), second.path.string(), file.string(),
      first.name == second.name
          ? "give a folder that contains both instead, so that {scene} includes their subfolders"
          : "put {scene} into the name");
}

}  // namespace

void OutputOwners::claim(const SceneFile& scene, const fs::path& file) {
  const fs::path real = file == "-" ? file : fs::weakly_canonical(fs::absolute(file));
  const auto [owner, isNew] = owners_.emplace(real, &scene);
  if (!isNew && real != kNullDevice) throw UsageError(describeCollision(*owner->second, scene, file));
}

void checkFormatSuitsPass(const fs::path& file, Pass pass, const OutputSettings& settings) {
  if (settings.background.transparent && passInfo(pass).channels == 3) checkFormatHasAlpha(file);
  if (passInfo(pass).holdsIds() && isLossy(file, settings.quality)) {
    throw UsageError(
        fmt::format("cannot write '{}': its compression would change the ids of --pass {}; write PNG or EXR, "
                    "or WebP at --quality 100",
                    file.string(), passInfo(pass).name));
  }
}

double writeOutput(const Image& image, const std::filesystem::path& file, int quality) {
  const Stopwatch stopwatch;
  if (file == "-") {
    writeStandardOutput(encodeImage(image));
  } else {
    saveImage(image, file, quality);
  }
  return stopwatch.milliseconds();
}

fs::path normaliseStandardOutputName(const fs::path& file) {
  return isStandardOutput(file) && sampleTypeFor(file) == SampleType::Byte ? "-" : file;
}

}  // namespace ssao
