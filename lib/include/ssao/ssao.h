// The C++ interface: load a Scene, and then render it with a Renderer or bake it with a Baker.
//
// The library never prints and never exits. It reports errors by throwing the types in ssao/error.h.
//
// Free functions and const members may be called from several threads at once. Use a Renderer from one thread
// at a time, though not necessarily always the same one. The library spreads its work over the cores with
// oneTBB.

#pragma once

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

/// A list of settings. Names and values are written as in the program's flags, without the leading dashes.
class SSAO_API Options {
 public:
  /// Sets one setting, such as set("radius", "5%") or set("ground", "true"), replacing any earlier value.
  /// Throws UsageError for an unknown name or an invalid value.
  Options& set(const std::string& name, const std::string& value);

  /// Sets every setting in a TOML config file, or in the recipe of a rendered image. Throws FileError or
  /// UsageError.
  Options& load(const std::filesystem::path& file);

 private:
  friend class Scene;
  friend class Renderer;
  friend class Baker;
  std::vector<std::pair<std::string, std::string>> values_;
};

/// A triangle mesh in memory. Only `positions` is required. Each other per-vertex array must either be empty
/// or have values for every vertex.
struct MeshArrays {
  /// X, Y and Z of each vertex. Y is up, unless the option "up" is set.
  std::vector<float> positions;
  /// Three vertex indices for each triangle. If it is empty, every three vertices make a triangle.
  std::vector<std::uint32_t> indices = {};
  /// X, Y and Z of each vertex's normal.
  std::vector<float> normals = {};
  /// Linear red, green and blue of each vertex, from 0 to 1.
  std::vector<float> colors = {};
  /// U and V of each vertex, for baking. V runs up from the bottom of the image.
  std::vector<float> texcoords = {};
};

class Instance;

/// A model that was read from a file with its materials, built from arrays, or made from other scenes. A
/// scene needs no OpenGL, is immutable, and is cheap to copy.
class SSAO_API Scene {
 public:
  /// Loads a model. Only the options that affect loading are used, such as "normals", "exclude" and "plate".
  /// They also apply to later calls with this scene. A call may give other values, since the scene keeps a
  /// copy of its files and never reads the disk again. Throws FileError.
  explicit Scene(const std::filesystem::path& file, const Options& options = {});

  /// Builds a scene from a copy of the arrays. Throws UsageError if they do not fit each other, and FileError
  /// if no triangle is usable.
  static Scene fromArrays(const MeshArrays& arrays, const Options& options = {});

  /// Returns a scene that holds all the instances. It shares their meshes, textures and BVHs, so it is cheap
  /// enough to make for every frame. Throws UsageError if there are none, or if a pose is not an invertible
  /// affine transform.
  static Scene compose(const std::vector<Instance>& instances, const Options& options = {});

  /// Returns x, y and z for each vertex, in the scene's coordinates. A file's vertices are in the order in
  /// which it draws them, with every node's transform applied.
  [[nodiscard]] std::vector<float> positions() const;

  /// Returns this scene with new positions for its vertices, in the order of positions(). The faces, UVs,
  /// materials and creases stay the same. Without `normals`, they are computed. Throws UsageError if the
  /// counts do not match, if a position is not finite, or if the scene is composed.
  [[nodiscard]] Scene withVertices(const std::vector<float>& positions,
                                   const std::vector<float>& normals = {}) const;

  /// Returns the warnings from loading the model, such as that a texture is missing.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// Returns the JSON that `ssao-render info` prints, including the values that automatic settings take with
  /// these options. Throws UsageError or FileError.
  [[nodiscard]] std::string info(const Options& options = {}) const;

 private:
  Scene() = default;

  friend class Renderer;
  friend class Baker;
  class Source;
  std::shared_ptr<const Source> source_;
};

/// A scene with a pose, as a part for Scene::compose().
class SSAO_API Instance {
 public:
  /// A row-major 4x4 matrix in the scene's own units. It may scale or mirror.
  using Pose = std::array<double, 16>;

  Instance(Scene scene, const Pose& pose = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1})
      : scene_(std::move(scene)), pose_(pose) {}

  /// Sets the "name" that the object-id pass gives this instance, or replaces the "color", "roughness",
  /// "metallic" or "opacity" of all its materials. A colour is written as for the option "color", and the
  /// others are numbers from 0 to 1. Throws UsageError for an unknown name or an invalid value.
  Instance& set(const std::string& name, const std::string& value);

 private:
  friend class Scene;
  Scene scene_;
  Pose pose_;
  std::optional<std::string> name_;
  std::vector<std::pair<std::string, std::string>> material_;
};

/// Renders pictures of scenes.
///
/// On an EGL device, a renderer has its own OpenGL context, which it creates again after eglTerminate() or a
/// reset of the GPU. Any EGL or GLX context that the caller had current is still current after every call.
///
/// A call reuses the stages of the previous call that the changed options do not affect. For a large picture,
/// few stages are cached.
class SSAO_API Renderer {
 public:
  /// A camera with the conventions of a transforms.json. Matrices are row-major, in the scene's coordinates.
  struct Camera {
    bool orthographic = false;
    /// The 3x3 matrix K, in pixels from the top left corner of the image.
    std::array<double, 9> intrinsics = {};
    /// The camera-to-world matrix in OpenGL's axes: the camera looks along -Z, with +Y up.
    std::array<double, 16> cameraToWorld = {};
    /// The world-to-camera matrix in OpenCV's axes: the camera looks along +Z, with +Y down.
    std::array<double, 16> worldToCamera = {};
  };

  /// The images that were rendered from one camera.
  struct View {
    /// The file name, without its extension, that `ssao-render views` would use. renderPasses() leaves it
    /// empty.
    std::string name;
    /// The image of each pass, by the name of the pass.
    std::map<std::string, Image> images;
    Camera camera;
    /// JSON with the names of the ids for an id pass, and the scale and offset for the option "normalize".
    std::string details;
  };

  /// Where renderViews() places its cameras. The fields are the flags of `ssao-render views`.
  struct ViewSet {
    int count = 36;
    std::string layout = "orbit";  ///< "orbit", "hemisphere" or "sphere".
    double jitter = 0;  ///< The largest random offset of a camera's azimuth and elevation, in degrees.
    /// A transforms.json to take the cameras from, instead of using `count`, `layout` and `jitter`.
    std::filesystem::path cameras = {};
  };

  /// `device` is "auto", "cpu", or the index or part of the name of a device that `ssao-render devices`
  /// lists. "auto" uses EGL. If OpenGL is unusable, it falls back to "cpu", and the first render() gives a
  /// warning. Throws DeviceError.
  explicit Renderer(const std::string& device = "auto");
  Renderer(Renderer&& other) noexcept;
  Renderer& operator=(Renderer&& other) noexcept;
  ~Renderer();

  /// Renders the single pass that the option "pass" names. Throws UsageError or DeviceError. With the option
  /// "strict", a warning is thrown as a FileError.
  Image render(const Scene& scene, const Options& options = {}, SampleType type = SampleType::Byte);

  /// Renders every pass that the option "pass" lists. Without a `type`, depth and position hold floats and
  /// the other passes hold bytes. Throws the same errors as render().
  View renderPasses(const Scene& scene, const Options& options = {}, std::optional<SampleType> type = {});

  /// Renders the views that `ssao-render views` would, with that command's default settings. `take` is called
  /// with each view in turn, on the calling thread.
  void renderViews(const Scene& scene, const ViewSet& views, const Options& options,
                   const std::function<void(View)>& take, std::optional<SampleType> type = {});

  /// Sets a function that later calls report their progress to, as a fraction from 0 to 1. If `report`
  /// returns false, the call throws Cancelled and the renderer stays usable. `report` must not use OpenGL or
  /// this renderer, and may be called on a different thread from the caller's.
  void onProgress(std::function<bool(double share)> report);

  /// Returns the warnings from the last call, such as that nothing of the model is in view.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Returns the notes that the program would print for the last call, such as why its picture is nearly
  /// black.
  [[nodiscard]] const std::vector<std::string>& hints() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
  std::vector<std::string> warnings_;
};

/// Bakes as `ssao-render bake` does, with that command's options and defaults. A baker needs no OpenGL. Use
/// it from one thread at a time.
///
/// Its members throw UsageError for wrong options, and FileError for UVs that cannot hold a bake. With the
/// option "strict", a warning is also thrown as a FileError.
class SSAO_API Baker {
 public:
  /// Bakes one texture for the whole scene, with the single pass that the option "pass" names.
  Image texture(const Scene& scene, const Options& options = {}, SampleType type = SampleType::Byte);

  /// Bakes the occlusion at each vertex, in the order of the file. In glTF, each instance has its own
  /// vertices.
  std::vector<float> vertices(const Scene& scene, const Options& options = {});

  /// Bakes a model file into `output`, which has the same meaning as the program's -o. Returns the files
  /// written.
  std::vector<std::filesystem::path> save(const std::filesystem::path& model,
                                          const std::filesystem::path& output, const Options& options = {});

  /// Sets a function that later calls report their progress to, as a fraction from 0 to 1. If `report`
  /// returns false, the call throws Cancelled. A cancelled save() leaves no partial file. The rules of
  /// Renderer::onProgress() apply here too.
  void onProgress(std::function<bool(double share)> report) { report_ = std::move(report); }

  /// Returns the warnings from the last call, such as that some UVs overlap.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::function<bool(double)> report_;
  std::vector<std::string> warnings_;
};

}  // namespace ssao
