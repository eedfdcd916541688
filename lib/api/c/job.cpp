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
#include "render/trace/ray_scene.h"

namespace ssao::capi {
namespace {

/// Appends a JSON string without losing any byte, because the text may be a file name. A byte that is not
/// valid UTF-8 becomes the lone surrogate U+DC00 + byte, as ssao_report() documents.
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

/// Runs `step` and returns whether it succeeded. If it throws, the status and the message are stored in
/// `job`.
bool runCatchingFailure(Job& job, const std::function<void()>& step) {
  // The status for each FailureKind, in the order of that enum.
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

  /// Waits for the next task. Returns a task with a null job when the worker is being destroyed.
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

/// Owns the threads that run jobs. They are kept for later jobs, because oneTBB's workers are slow to join a
/// new thread. A fork() first waits for these threads and oneTBB's to end. The child therefore inherits no
/// held lock, and no pool whose threads it lacks.
class JobThreadPool {
 public:
  /// Returns the pool. It is never destroyed, because a job may outlive main().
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
    // A new thread inherits the signal mask, so the host's signals go only to the host's own threads.
    if (worker == workers_.end()) runWithSignalsBlocked([&] { worker = workers_.emplace(worker); });
    worker->assign(job, std::move(work));
  }

  void finish() {
    const std::lock_guard lock(mutex_);
    for (JobWorker& worker : workers_) worker.cancel();
    releaseResources();
  }

 private:
  /// How much freed memory is kept for reuse. It is enough for the frames of a studio picture at 512x512.
  static constexpr std::size_t kSpareBytes = std::size_t{128} << 20U;

  void beforeFork() {
    mutex_.lock();
    recordDriverBeforeFork();
    releaseResources();
  }

  /// Waits for all jobs, then frees the threads, idle engines and spare memory. mutex_ must be locked.
  void releaseResources() {
    if (std::exchange(isIdle_, true)) return;
    workers_.clear();
    const auto release = [] {
      dropIdleEngines();
      RayScene::dropSharedBvhs();
      endWorkerThreads();
      setFreedBlockLimit(0);
    };
    try {
      std::jthread(release).join();  // The calling thread may have its own OpenGL context current.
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
  const void* data =
      std::visit([](const auto& samples) -> const void* { return samples.data(); }, stored.samples);
  arrays_.push_back({.name = store(std::move(name)).c_str(),
                     .type = std::holds_alternative<Image::Bytes>(stored.samples) ? SSAO_UINT8 : SSAO_FLOAT32,
                     .rows = static_cast<std::size_t>(stored.height),
                     .columns = static_cast<std::size_t>(stored.width),
                     .channels = static_cast<std::size_t>(stored.channels),
                     .data = data,
                     .recipe = stored.recipe.c_str()});
}

void JobResult::addTable(std::string name, ssao_type type, std::size_t rows, std::size_t columns,
                         const void* data) {
  arrays_.push_back({.name = store(std::move(name)).c_str(),
                     .type = type,
                     .rows = rows,
                     .columns = columns,
                     .channels = 1,
                     .data = data,
                     .recipe = ""});
}

void JobResult::add(std::string name, std::vector<std::uint32_t> indices, std::size_t columns) {
  const auto& stored = store(std::move(indices));
  addTable(std::move(name), SSAO_UINT32, stored.size() / columns, columns, stored.data());
}

void JobResult::add(std::string name, std::vector<glm::dvec3> points) {
  const auto& stored = store(std::move(points));
  addTable(std::move(name), SSAO_FLOAT64, stored.size(), 3, stored.data());
}

void JobResult::add(std::string name, FileSnapshot::Bytes bytes) {
  const std::string& stored = *store(std::move(bytes));
  addTable(std::move(name), SSAO_UINT8, stored.size(), 1, stored.data());
}

std::shared_ptr<Job> startJob(const std::function<Work()>& prepare) {
  auto job = std::make_shared<Job>();
  // Record the status of starting in a separate Job, because a thread that did start is already writing to
  // `job`.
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
