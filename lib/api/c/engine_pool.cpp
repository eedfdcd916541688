#include "api/c/engine_pool.h"

#include <mutex>

#include "ssao/error.h"

namespace ssao::capi {
namespace {

using Entry = PooledEngine::Entry;

/// The size of the pool, and so the number of scenes that keep their BVHs between calls.
constexpr std::size_t kMaxIdleEngines = 8;

struct EnginePool {
  std::mutex mutex;
  std::list<Entry> idle;  ///< Ordered from the most to the least recently used.
};

/// Returns the pool. It is never destroyed, because at exit the OpenGL driver may already be unloaded.
EnginePool& enginePool() {
  static EnginePool* const kPool = new EnginePool;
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

PooledEngine::PooledEngine(const std::string& device, const std::shared_ptr<const SceneSource>& scene) {
  {
    const std::lock_guard lock(enginePool().mutex);
    std::list<Entry>& idle = enginePool().idle;
    const auto find = [&](const SceneSource* wanted) {
      return std::ranges::find_if(idle, [&](const Entry& entry) {
        return entry.device == device && entry.scene.lock().get() == wanted;
      });
    };
    auto found = find(scene.get());
    if (found == idle.end()) found = find(nullptr);
    if (found != idle.end()) held_.splice(held_.end(), idle, found);
  }
  if (held_.empty()) held_.push_back({device, {}, std::make_unique<Engine>(EngineOptions{device, startEgl})});
  held_.front().scene = scene;
}

PooledEngine::~PooledEngine() {
  const std::lock_guard lock(enginePool().mutex);
  std::list<Entry>& idle = enginePool().idle;
  // Cached frames are large, so only the most recently used engine keeps them.
  if (!idle.empty()) idle.front().engine->dropFrames();
  idle.splice(idle.begin(), held_);
  if (idle.size() > kMaxIdleEngines) idle.pop_back();
}

void dropFreedScenes() {
  const std::lock_guard lock(enginePool().mutex);
  for (Entry& entry : enginePool().idle) {
    if (entry.scene.expired()) entry.engine->dropModel();
  }
}

void dropIdleEngines() {
  const std::lock_guard lock(enginePool().mutex);
  enginePool().idle.clear();
}

void recordDriverBeforeFork() {
  hadDriverAtFork = gl::isDriverLoaded();
}

void disableInheritedEgl() {
  inheritedEgl = hadDriverAtFork.load();
}

}  // namespace ssao::capi
