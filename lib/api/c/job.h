#pragma once

#include <atomic>
#include <future>
#include <nlohmann/json.hpp>

#include "api/cpp/scene_source.h"
#include "core/base/json.h"
#include "ssao/image.h"
#include "ssao/ssao_c.h"

namespace ssao::capi {

/// What a job's thread fills in.
class JobResult {
 public:
  Json report = {{"warnings", Json::array()}, {"hints", Json::array()}};
  std::shared_ptr<const SceneSource> scene;

  void add(std::string name, Image image);
  void add(std::string name, std::vector<std::uint32_t> indices, std::size_t columns);

  /// Null after the last.
  [[nodiscard]] const ssao_array* array(std::size_t index) const {
    return index < arrays_.size() ? &arrays_[index] : nullptr;
  }

 private:
  template <typename Value>
  const Value& store(Value value);

  std::vector<ssao_array> arrays_;
  std::vector<std::shared_ptr<void>> storage_;
};

/// One operation, which its caller and its thread share.
struct Job {
  std::atomic<bool> stop = false;
  std::atomic<double> fractionDone = 0;
  std::promise<void> endPromise;
  std::shared_future<void> ended = endPromise.get_future();

  // These may be read once it has ended.
  ssao_status status = SSAO_OK;
  std::string error;
  std::string report;
  JobResult result;

  [[nodiscard]] bool hasEnded() const {
    return ended.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  }
};

using Work = std::function<void(Job&)>;

/// Calls `prepare` on this thread, and the work that it gives on another. An exception from either is the
/// job's failure.
std::shared_ptr<Job> startJob(const std::function<Work()>& prepare);

/// Cancels all jobs, waits for their threads, and frees the idle engines.
void finishJobs();

}  // namespace ssao::capi
