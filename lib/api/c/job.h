// The asynchronous jobs of the C interface, and the threads that run them.

#pragma once

#include <atomic>
#include <future>
#include <nlohmann/json.hpp>

#include "api/cpp/scene_source.h"
#include "core/base/json.h"
#include "core/image/held_images.h"
#include "ssao/image.h"
#include "ssao/ssao_c.h"

namespace ssao::capi {

/// The results of a job: a JSON report, any arrays, and any scene that it loaded.
class JobResult {
 public:
  Json report = {{"warnings", Json::array()}, {"hints", Json::array()}};
  std::shared_ptr<const SceneSource> scene;
  std::shared_ptr<const HeldImage> heldImage;

  /// Adds an image to the arrays that ssao_result() returns.
  void add(std::string name, Image image);
  /// Adds a table of indices, with `columns` in each row, to the arrays that ssao_result() returns.
  void add(std::string name, std::vector<std::uint32_t> indices, std::size_t columns);
  /// Adds a table of points to the arrays that ssao_result() returns.
  void add(std::string name, std::vector<glm::dvec3> points);

  /// Adds the contents of a file to the arrays that ssao_result() returns.
  void add(std::string name, FileSnapshot::Bytes bytes);

  /// Returns the array with this index, or null if the index is past the last one.
  [[nodiscard]] const ssao_array* array(std::size_t index) const {
    return index < arrays_.size() ? &arrays_[index] : nullptr;
  }

 private:
  /// Moves a value into storage that lives as long as this object, so that an ssao_array can point into it.
  template <typename Value>
  const Value& store(Value value);

  /// Lists an array of one channel. `data` must point into a value that store() has kept.
  void addTable(std::string name, ssao_type type, std::size_t rows, std::size_t columns, const void* data);

  std::vector<ssao_array> arrays_;
  std::vector<std::shared_ptr<void>> storage_;
};

/// The state of one operation, shared between the caller and the thread that runs it.
struct Job {
  std::atomic<bool> stop = false;  ///< Set it to cancel the job.
  std::atomic<double> fractionDone = 0;
  std::promise<void> endPromise;
  std::shared_future<void> ended = endPromise.get_future();

  // The caller may read the remaining members only after hasEnded() has returned true.
  ssao_status status = SSAO_OK;
  std::string error;
  std::string report;  ///< JobResult::report as JSON text.
  JobResult result;

  [[nodiscard]] bool hasEnded() const {
    return ended.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  }
};

using Work = std::function<void(Job&)>;

/// Starts a job. `prepare` runs on the calling thread, and the work that it returns runs on another thread.
/// An exception from either becomes the job's error.
std::shared_ptr<Job> startJob(const std::function<Work()>& prepare);

/// Cancels all jobs, waits for their threads, and frees the idle engines.
void finishJobs();

}  // namespace ssao::capi
