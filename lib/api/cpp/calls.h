#pragma once

#include <nlohmann/json.hpp>

#include "api/cpp/scene_source.h"
#include "engine/engine.h"
#include "ssao/ssao.h"
#include "workflows/batch/unwrap_scene.h"

// What the C++ classes and the C interface have in common: a call on a scene, with settings as text.

namespace ssao::api {

/// What a call is told, and what it has to tell besides its result.
struct Call {
  Assignments assignments;
  Progress progress = {};
  std::optional<SampleType> type = {};  ///< Without one, lengths are floats and the rest bytes.
  std::vector<std::string> warnings = {};
  std::vector<std::string> hints = {};
};

/// Runs what may use EGL. A thread cannot have a GLX and an EGL context current, so beside GLX it takes
/// another.
void runAvoidingGlxContext(const std::function<void()>& work);

Json describe(const SceneSource& scene, Call& call);

Renderer::View render(Engine& engine, const SceneSource& scene, Call& call);

/// Each has all the settings that renderView() needs, those of the call too. It starts no device.
std::vector<Viewpoint> placeViews(const Engine& engine, const SceneSource& scene,
                                  const Renderer::ViewSet& views, Call& call);

/// As render(), but depths, positions and ids are those at the centres of the pixels.
Renderer::View renderView(Engine& engine, const SceneSource& scene, Call& call);

/// One map of the whole scene for each pass, in their order. The settings that only a render has do not
/// count.
std::vector<std::pair<Pass, Image>> bakeTextures(const SceneSource& scene, Call& call);

std::vector<float> bakeVertices(const SceneSource& scene, Call& call);

/// Gives the files written.
std::vector<std::filesystem::path> bakeFile(const std::filesystem::path& model,
                                            const std::filesystem::path& output, Call& call);

Json unwrapFile(const UnwrapTask& task, Call& call);

/// A mesh whose vertices are split at the seams of its new UVs.
struct UnwrappedMesh {  // NOLINT(bugprone-exception-escape): the destructor of a JSON value allocates.
  std::vector<std::uint32_t> vertexMap = {};  ///< For each vertex, the one that it was.
  std::vector<std::uint32_t> faces = {};
  std::vector<float> uv = {};
  Json summary;
};

/// Unless the call gives a size, it takes a larger one where the charts need that.
UnwrappedMesh unwrapMesh(FileContents mesh, Call& call);

}  // namespace ssao::api
