#pragma once

#include <list>

#include "api/cpp/scene_source.h"
#include "engine/engine.h"

// A pool of engines, so that a call finds the tree and the textures of its scene with no object to carry
// them.

namespace ssao::capi {

/// An engine for one job, if possible the one that last rendered the scene. It then goes back to the pool.
class PooledEngine {
 public:
  PooledEngine(const std::string& device, const std::shared_ptr<const SceneSource>& scene);
  PooledEngine(const PooledEngine&) = delete;
  PooledEngine& operator=(const PooledEngine&) = delete;
  ~PooledEngine();

  Engine& operator*() { return *held_.front().engine; }

  struct Entry {
    std::string device;
    std::weak_ptr<const SceneSource> scene;
    std::unique_ptr<Engine> engine;
  };

 private:
  std::list<Entry> held_;  ///< One entry, which a list can hand on without allocating.
};

/// Frees what idle engines keep of scenes that are gone.
void dropFreedScenes();

/// Frees the idle engines.
void dropIdleEngines();

/// For the parent before a fork(), and for the child after it. An OpenGL driver does not survive one, whoever
/// started it.
void recordDriverBeforeFork();
void disableInheritedEgl();

}  // namespace ssao::capi
