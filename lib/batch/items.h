#pragma once

#include <deque>
#include <functional>
#include <future>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "base/write_file.h"
#include "batch/names.h"
#include "render/pipeline.h"

// What batches, suites and sweeps share in working through their items.

namespace ssao {

inline constexpr const char* kOutOfMemory =
    "out of memory; lower --size or --supersample, or allow more memory (ulimit -v, or the container's "
    "limit)";

using WarningSink = std::function<void(const std::string&)>;

/// Runs one item. Gives the message if it failed in a way that need not stop the others.
std::optional<std::string> attempt(const std::function<void()>& item);

/// Passes a rendering's warnings on, or under `strict` throws them as a FileError.
void reportWarnings(const std::filesystem::path& scene, const std::vector<std::string>& warnings, bool strict,
                    const WarningSink& warn);

/// Keeps the last model, or the reason why it could not be loaded.
class ModelCache {
 public:
  explicit ModelCache(WarningSink warn) : warn_(std::move(warn)) {}

  /// Adds the time to `times` if it loads. Throws FileError.
  std::shared_ptr<const Model> get(const std::filesystem::path& file, const LoadSettings& settings,
                                   StageTimes& times);

 private:
  std::shared_ptr<const Model> load(const std::filesystem::path& file, const LoadSettings& settings);

  WarningSink warn_;
  std::optional<std::pair<std::filesystem::path, LoadSettings>> key_;
  std::shared_ptr<const Model> model_;
  std::string failure_;
  std::map<std::filesystem::path, std::string> piped_;  ///< A pipe can be read only once.
};

/// Refuses, before anything is written, an output that is a scene of the run or one of its materials or
/// textures.
class OutputGuard {
 public:
  OutputGuard(std::vector<SceneFile> scenes, const std::vector<std::filesystem::path>& otherInputs,
              std::filesystem::path assetRoot = {});

  /// Throws UsageError.
  void check(const std::filesystem::path& output);

  /// For a scene that comes through a pipe, which check() cannot read ahead.
  void add(const Model& model);

  /// For an output that has passed check(), after add(). It reads no file.
  void recheck(const std::filesystem::path& output) const { inputs_.refuseAsOutput(output); }

 private:
  std::vector<SceneFile> unread_;
  std::filesystem::path assetRoot_;
  InputFiles inputs_;
};

/// Runs a few jobs at a time beside the caller, which waits when too many are pending; so memory stays flat.
class BackgroundJobs {
 public:
  /// Throws what an earlier job threw.
  void submit(std::function<void()> job);
  void finish();

 private:
  std::deque<std::future<void>> pending_;
};

}  // namespace ssao
