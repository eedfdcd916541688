#pragma once

// The library never prints and never exits; it throws the types in ssao/error.h.
//
// Threads: the free functions and the const members may be called from any threads at once. Use a Renderer
// from one thread at a time; it need not be the same one. Work spreads over the cores through oneTBB.

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ssao/compare.h"
#include "ssao/error.h"
#include "ssao/image.h"

namespace ssao {

/// Settings under the names, and in the spelling, of the program's flags.
class SSAO_API Options {
 public:
  /// For example set("radius", "5%") or set("ground", "true"). Later wins. Throws UsageError.
  Options& set(const std::string& name, const std::string& value);

  /// Sets what a TOML config file, or the recipe in an image, holds. Throws FileError or UsageError.
  Options& load(const std::filesystem::path& file);

 private:
  friend class Scene;
  friend class Renderer;
  friend class Baker;
  std::vector<std::pair<std::string, std::string>> values_;
};

/// Triangles in memory. Only the positions are required; any other array of vertices is empty or complete.
struct MeshArrays {
  std::vector<float> positions;  ///< X, Y and Z of each vertex. Y is up, unless the option "up" is set.
  std::vector<std::uint32_t> indices = {};  ///< Three for each triangle; if none, vertices count in threes.
  std::vector<float> normals = {};          ///< X, Y and Z.
  std::vector<float> colors = {};           ///< Linear red, green and blue, from 0 to 1.
  std::vector<float> texcoords = {};        ///< U and V, for a bake. V counts from the bottom of the image.
};

/// A model's file with its materials, or a mesh from memory. It needs no OpenGL, never
/// changes, and is cheap to copy.
class SSAO_API Scene {
 public:
  /// Of the options, those that change what is read count here, such as normals, exclude and plate. They hold
  /// for later calls too, unless those give their own; the model is then read again, from a copy of the file
  /// that the scene keeps. Throws FileError.
  explicit Scene(const std::filesystem::path& file, const Options& options = {});

  /// Copies them. Throws UsageError if they do not fit each other, and FileError if no triangle is usable.
  static Scene fromArrays(const MeshArrays& arrays, const Options& options = {});

  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// The JSON of `ssao-render info`, with what these options come to. Throws UsageError or FileError.
  [[nodiscard]] std::string info(const Options& options = {}) const;

 private:
  Scene() = default;

  friend class Renderer;
  friend class Baker;
  class Source;
  std::shared_ptr<const Source> source_;
};

/// On an EGL device it has an OpenGL context of its own, which it makes again after eglTerminate() or a reset
/// of the GPU. Every call leaves current whatever EGL or GLX context the caller had current. A call reuses
/// the stages of the previous one that the changed options do not reach, but a large picture keeps few.
class SSAO_API Renderer {
 public:
  /// As in a transforms.json. Matrices are given row by row, in the scene's coordinates.
  struct Camera {
    bool orthographic = false;
    std::array<double, 9> intrinsics = {};      ///< In pixels from the top left corner.
    std::array<double, 16> cameraToWorld = {};  ///< OpenGL's axes: it looks along -Z, with +Y up.
    std::array<double, 16> worldToCamera = {};  ///< OpenCV's axes: it looks along +Z, with +Y down.
  };

  struct View {
    std::string name;  ///< The stem that `ssao-render views` gives its files; empty from renderPasses().
    std::map<std::string, Image> images;  ///< By the name of the pass.
    Camera camera;
    std::string details;  ///< JSON: the names of the ids and the normalisation, where those apply.
  };

  /// The flags of `ssao-render views` that place the cameras.
  struct ViewSet {
    int count = 36;
    std::string layout = "orbit";
    double jitter = 0;
    std::filesystem::path cameras = {};  ///< A transforms.json, in place of the three above.
  };
  /// `device` is "auto", "cpu", an index or a part of a name. "auto" takes EGL; with no usable OpenGL it
  /// takes "cpu", with a warning from the first render(). Throws DeviceError.
  explicit Renderer(const std::string& device = "auto");
  Renderer(Renderer&& other) noexcept;
  Renderer& operator=(Renderer&& other) noexcept;
  ~Renderer();

  /// The one pass that the option "pass" names. Throws UsageError or DeviceError; with the option "strict",
  /// FileError for a warning.
  Image render(const Scene& scene, const Options& options = {}, SampleType type = SampleType::Byte);

  /// Every pass that the option "pass" lists. Without a `type`, depth and position hold floats and the rest
  /// bytes. Throws as render() does.
  View renderPasses(const Scene& scene, const Options& options = {}, std::optional<SampleType> type = {});

  /// The views of `ssao-render views`, with its defaults. `take` gets each in turn, on the calling thread.
  void renderViews(const Scene& scene, const ViewSet& views, const Options& options,
                   const std::function<void(View)>& take, std::optional<SampleType> type = {});

  /// From now on, `report` hears how much of each call is done, from 0 to 1. If it gives false, the call
  /// throws Cancelled, and the renderer stays usable. It must not use OpenGL or this renderer, and may be
  /// called on another thread than the caller's.
  void onProgress(std::function<bool(double share)> report);

  /// Those of the last call, such as that nothing of the model is in view.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The program's notes on the last call, such as why its picture is nearly black.
  [[nodiscard]] const std::vector<std::string>& hints() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
  std::vector<std::string> warnings_;
};

/// Bakes as `ssao-render bake` does, with its options and its defaults. It needs no OpenGL. Use one from one
/// thread at a time. Its members throw UsageError; and FileError for UVs that cannot hold a bake, or with the
/// option "strict" for a warning.
class SSAO_API Baker {
 public:
  /// One map of the whole scene, with the one pass that the option "pass" names.
  Image texture(const Scene& scene, const Options& options = {}, SampleType type = SampleType::Byte);

  /// The occlusion at each vertex, in the order of the file. In glTF, each instance has vertices of its own.
  std::vector<float> vertices(const Scene& scene, const Options& options = {});

  /// Bakes a model's file into `output`, a name as the program's -o takes it. Gives the files written.
  std::vector<std::filesystem::path> save(const std::filesystem::path& model,
                                          const std::filesystem::path& output, const Options& options = {});

  /// As Renderer::onProgress(). A cancelled save() leaves no partial file.
  void onProgress(std::function<bool(double share)> report) { report_ = std::move(report); }

  /// Those of the last call, such as that some UVs overlap.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::function<bool(double)> report_;
  std::vector<std::string> warnings_;
};

}  // namespace ssao
