// The operations that the public C++ classes and the C interface have in common. Each takes its settings as
// text in a Call, and leaves its warnings and hints there.

#pragma once

#include <nlohmann/json.hpp>

#include "api/cpp/scene_source.h"
#include "engine/engine.h"
#include "ssao/ssao.h"
#include "workflows/batch/unwrap_scene.h"

namespace ssao::api {

/// The inputs of one operation, and the warnings and hints that it produces.
struct Call {
  Assignments assignments;
  Progress progress = {};
  std::optional<SampleType> type = {};  ///< If unset, depth and position are floats and the rest bytes.
  std::vector<std::string> warnings = {};
  std::vector<std::string> hints = {};
};

/// Runs `work`, which may use EGL. A thread cannot have both a GLX and an EGL context current, so if the
/// caller has a GLX context, the work runs on another thread while this one waits.
void runAvoidingGlxContext(const std::function<void()>& work);

/// Returns a scene as one mesh, whose `source` has the vertices in the order that withVertices() takes.
std::shared_ptr<const Model> flatModelOf(const SceneSource& scene);

/// Returns the JSON that `ssao-render info` prints.
Json describe(const SceneSource& scene, Call& call);

/// Renders every pass that the call's settings list.
Renderer::View render(Engine& engine, const SceneSource& scene, Call& call);

/// How views play a clip. ViewsRequest describes the members.
struct ClipViews {
  bool hasCount = true;
  bool movesCamera = true;
  double framesPerSecond = kDefaultFramesPerSecond;
};

/// Computes the cameras of a set of views, without starting a device. Each viewpoint has all the settings
/// that renderView() needs, including those of `call`.
std::vector<Viewpoint> placeViews(const Engine& engine, const SceneSource& scene,
                                  const Renderer::ViewSet& views, Call& call, const ClipViews& clip = {});

/// Renders every pass of a data-set view. Unlike render(), it samples depths, positions and ids only at the
/// centre of each pixel.
Renderer::View renderView(Engine& engine, const SceneSource& scene, Call& call);

/// Bakes one texture of the whole scene for each pass, in the order of the passes. Settings that apply only
/// to rendering are ignored.
std::vector<std::pair<Pass, Image>> bakeTextures(const SceneSource& scene, Call& call);

/// Bakes the occlusion at each vertex of the scene.
std::vector<float> bakeVertices(const SceneSource& scene, Call& call);

/// Bakes a model file as `ssao-render bake` does, and returns the files that it wrote.
std::vector<std::filesystem::path> bakeFile(const std::filesystem::path& model,
                                            const std::filesystem::path& output, Call& call);

/// Writes a copy of a model file with new UVs, and returns what `ssao-render unwrap --json` prints.
Json unwrapFile(const UnwrapTask& task, Call& call);

/// A mesh whose vertices are split at the seams of its new UVs.
struct UnwrappedMesh {  // NOLINT(bugprone-exception-escape): the destructor of a JSON value allocates.
  std::vector<std::uint32_t> vertexMap = {};  ///< The original index of each new vertex.
  std::vector<std::uint32_t> faces = {};
  std::vector<float> uv = {};
  Json summary;
};

/// Computes new UVs for a mesh. Unless the call gives a size, the layout grows if the charts need more room.
UnwrappedMesh unwrapMesh(Asset mesh, Call& call);

}  // namespace ssao::api
