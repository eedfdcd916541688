// The C interface has no renderer object, so it keeps idle engines in a pool. A later call on the same scene
// can then reuse the BVH and the textures that an engine has cached.

#pragma once

#include <list>

#include "api/cpp/scene_source.h"
#include "engine/engine.h"

namespace ssao::capi {

/// Borrows an engine for one job, and returns it to the pool in the destructor. It prefers the engine that
/// last rendered the same scene on the same device, and creates one if none is free.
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
  std::list<Entry> held_;  ///< Has one entry. A list lets the destructor splice it back without allocating.
};

/// Makes idle engines free what they have cached for scenes that no longer exist.
void dropFreedScenes();

/// Destroys all the idle engines in the pool.
void dropIdleEngines();

/// Records whether an OpenGL driver is loaded. Call it in the parent before a fork().
void recordDriverBeforeFork();

/// Stops the child of a fork() from using EGL if the parent had a driver loaded. A driver does not survive a
/// fork, whether this library or its host started it.
void disableInheritedEgl();

}  // namespace ssao::capi
