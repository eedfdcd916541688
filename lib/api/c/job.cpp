#include "api/c/job.h"

#include <fmt/format.h>

#include <algorithm>
#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "api/c/engine_pool.h"
#include "core/base/encoding.h"
#include "core/base/failure.h"
#include "core/base/parallel.h"
#include "core/platform/signals.h"
#include "core/platform/threads.h"

namespace ssao::capi {
namespace {

/// Keeps every byte, since a text may be the name of a file: see ssao_report().
void writeJsonString(std::string_view text, std::string& out) {
  out += '"';
  while (!text.empty()) {
    std::size_t length = 1;
    while (length <= 4 && !isUtf8(text.substr(0, length))) ++length;
    const auto lead = static_cast<unsigned char>(text[0]);
    if (length > 4 || lead < ' ' || lead == '"' || lead == '\\') {
      out += fmt::format("\\u{:04x}", length > 4 ? 0xDC00U + lead : lead);
      length = 1;
    } else {
      out += text.substr(0, length);
    }
    text.remove_prefix(length);
  }
  out += '"';
}

void writeJson(const Json& value, std::string& out) {
  if (value.is_string()) return writeJsonString(value.get_ref<const std::string&>(), out);
  if (!value.is_structured()) {
    out += value.dump();
    return;
  }
  out += value.is_array() ? '[' : '{';
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (item != value.begin()) out += ',';
    if (value.is_object()) {
      writeJsonString(item.key(), out);
      out += ':';
    }
    writeJson(*item, out);
  }
  out += value.is_array() ? ']' : '}';
}

/// Gives whether `step` ended well; else the job has its failure.
bool runCatchingFailure(Job& job, const std::function<void()>& step) {
  constexpr std::array kStatusOfKind = {SSAO_FILE_ERROR, SSAO_USAGE_ERROR, SSAO_FILE_ERROR,
                                        SSAO_DEVICE_ERROR};
  try {
    if (const auto failure = catchFailure(step)) {
      job.status = kStatusOfKind.at(static_cast<std::size_t>(failure->kind));
      job.error = failure->message;
    }
  } catch (const std::exception& error) {
    job.status = job.stop ? SSAO_CANCELLED : SSAO_DEVICE_ERROR;
    job.error = error.what();
  }
  return job.status == SSAO_OK;
}

/// A thread that runs one job at a time. Destroying it waits for that job.
class JobWorker {
 public:
  [[nodiscard]] bool isFree() const {
    const auto job = lastJob_.lock();
    return !job || job->hasEnded();
  }

  void assign(const std::shared_ptr<Job>& job, Work work) {
    lastJob_ = job;
    const std::lock_guard lock(mutex_);
    nextTask_ = {job, std::move(work)};
    hasNext_.notify_one();
  }

  void cancel() {
    if (const auto job = lastJob_.lock()) job->stop = true;
  }

 private:
  using Task = std::pair<std::shared_ptr<Job>, Work>;

  /// No job means the end.
  Task awaitTask(const std::stop_token& stopToken) {
    std::unique_lock lock(mutex_);
    hasNext_.wait(lock, stopToken, [&] { return nextTask_.first != nullptr; });
    return std::exchange(nextTask_, {});
  }

  void serve(const std::stop_token& stopToken) {
    for (;;) {
      Task task = awaitTask(stopToken);
      if (!task.first) return;
      Job& job = *task.first;
      const CancellationScope scope(&job.stop);
      runCatchingFailure(job, [&] {
        std::exchange(task.second, {})(job);
        writeJson(job.result.report, job.report);
        job.fractionDone = 1;
      });
      job.endPromise.set_value();
    }
  }

  std::weak_ptr<Job> lastJob_;
  std::mutex mutex_;
  std::condition_variable_any hasNext_;
  Task nextTask_;
  std::jthread thread_{[this](const std::stop_token& ending) { serve(ending); }};
};

/// The threads of the jobs. They stay for later jobs, since oneTBB's workers are slow to join a new thread. A
/// fork() waits for them and for oneTBB's, so that the child inherits no lock that is held, and no pool whose
/// threads it does not have.
class JobThreadPool {
 public:
  /// It is never destroyed, since a job may outlive main().
  static JobThreadPool& instance() {
    static JobThreadPool* const kThreads = [] {
      addForkHandlers({.before = [] { instance().beforeFork(); },
                       .afterInParent = [] { instance().mutex_.unlock(); },
                       .afterInChild =
                           [] {
                             disableInheritedEgl();
                             instance().mutex_.unlock();
                           }});
      return new JobThreadPool;
    }();
    return *kThreads;
  }

  void start(const std::shared_ptr<Job>& job, Work work) {
    const std::lock_guard lock(mutex_);
    if (std::exchange(isIdle_, false)) setFreedBlockLimit(kSpareBytes);
    auto worker = std::ranges::find_if(workers_, &JobWorker::isFree);
    // The host's signals are for the host's own threads.
    if (worker == workers_.end()) runWithSignalsBlocked([&] { worker = workers_.emplace(worker); });
    worker->assign(job, std::move(work));
  }

  void finish() {
    const std::lock_guard lock(mutex_);
    for (JobWorker& worker : workers_) worker.cancel();
    releaseResources();
  }

 private:
  /// The frames of a studio picture at 512x512.
  static constexpr std::size_t kSpareBytes = std::size_t{128} << 20U;

  void beforeFork() {
    mutex_.lock();
    recordDriverBeforeFork();
    releaseResources();
  }

  void releaseResources() {
    if (std::exchange(isIdle_, true)) return;
    workers_.clear();
    const auto release = [] {
      dropIdleEngines();
      endWorkerThreads();
      setFreedBlockLimit(0);
    };
    try {
      std::jthread(release).join();  // The caller's thread may have an OpenGL context current.
    } catch (const std::system_error&) {
      release();
    }
  }

  std::mutex mutex_;
  std::list<JobWorker> workers_;
  bool isIdle_ = true;
};

}  // namespace

template <typename Value>
const Value& JobResult::store(Value value) {
  const auto stored = std::make_shared<Value>(std::move(value));
  storage_.push_back(stored);
  return *stored;
}

void JobResult::add(std::string name, Image image) {
  const Image& stored = store(std::move(image));
  arrays_.push_back(
      {store(std::move(name)).c_str(),
       std::holds_alternative<Image::Bytes>(stored.samples) ? SSAO_UINT8 : SSAO_FLOAT32,
       static_cast<std::size_t>(stored.height), static_cast<std::size_t>(stored.width),
       static_cast<std::size_t>(stored.channels),
       std::visit([](const auto& samples) -> const void* { return samples.data(); }, stored.samples),
       stored.recipe.c_str()});
}

void JobResult::add(std::string name, std::vector<std::uint32_t> indices, std::size_t columns) {
  const auto& stored = store(std::move(indices));
  arrays_.push_back(
      {store(std::move(name)).c_str(), SSAO_UINT32, stored.size() / columns, columns, 1, stored.data(), ""});
}

std::shared_ptr<Job> startJob(const std::function<Work()>& prepare) {
  auto job = std::make_shared<Job>();
  // A failure is noted apart, since a thread that did start is already writing to the job.
  Job start;
  if (runCatchingFailure(start, [&] { JobThreadPool::instance().start(job, prepare()); })) return job;
  job->status = start.status;
  job->error = start.error;
  job->endPromise.set_value();
  return job;
}

void finishJobs() {
  JobThreadPool::instance().finish();
}

}  // namespace ssao::capi
