#include "api/c/engines.h"

#include <mutex>

#include "ssao/error.h"

namespace ssao::capi {
namespace {

using Entry = EngineLoan::Entry;

/// How many scenes keep their trees between calls.
constexpr std::size_t kMostIdle = 8;

struct Pool {
  std::mutex mutex;
  std::list<Entry> idle;  ///< The last to be used comes first.
};

/// It is never destroyed: at exit, the OpenGL driver may be gone before it.
Pool& pool() {
  static Pool* const kPool = new Pool;
  return *kPool;
}

std::atomic<bool> hadDriverAtFork = false;
std::atomic<bool> inheritedEgl = false;

std::unique_ptr<gl::Context> startEgl(const std::string& device) {
  if (inheritedEgl) {
    throw DeviceError(
        "no usable OpenGL device: this process was forked from one that had started OpenGL. Use the cpu "
        "device, or start processes by spawning them");
  }
  return std::make_unique<gl::Context>(device);
}

}  // namespace

EngineLoan::EngineLoan(const std::string& device, const std::shared_ptr<const SceneSource>& scene) {
  {
    const std::lock_guard lock(pool().mutex);
    std::list<Entry>& idle = pool().idle;
    const auto find = [&](const SceneSource* wanted) {
      return std::ranges::find_if(idle, [&](const Entry& entry) {
        return entry.device == device && entry.scene.lock().get() == wanted;
      });
    };
    auto found = find(scene.get());
    if (found == idle.end()) found = find(nullptr);
    if (found != idle.end()) held_.splice(held_.end(), idle, found);
  }
  if (held_.empty())
    held_.push_back({device, {}, std::make_unique<Engine>(EngineOptions{device, {}, startEgl})});
  held_.front().scene = scene;
}

EngineLoan::~EngineLoan() {
  const std::lock_guard lock(pool().mutex);
  std::list<Entry>& idle = pool().idle;
  // Frames are large, so only the last engine keeps its own.
  if (!idle.empty()) idle.front().engine->dropFrames();
  idle.splice(idle.begin(), held_);
  if (idle.size() > kMostIdle) idle.pop_back();
}

void dropFreedScenes() {
  const std::lock_guard lock(pool().mutex);
  for (Entry& entry : pool().idle) {
    if (entry.scene.expired()) entry.engine->dropModel();
  }
}

void dropEngines() {
  const std::lock_guard lock(pool().mutex);
  pool().idle.clear();
}

void prepareFork() {
  hadDriverAtFork = gl::isDriverLoaded();
}

void noteFork() {
  inheritedEgl = hadDriverAtFork.load();
}

}  // namespace ssao::capi
