// The Engine, through which the program and the public interfaces get all their pictures, views and bakes.
#pragma once

#include <filesystem>
#include <utility>

#include "bake/jobs/baked_file.h"
#include "bake/jobs/unwrapped_file.h"
#include "engine/viewpoints.h"
#include "render/gl/context.h"
#include "render/pipeline/pass_plan.h"
#include "render/pipeline/rendering.h"

namespace ssao {

class BackgroundImage;
class Environment;
struct StageCache;
namespace gl {
class ProgramCache;
}

struct EngineOptions {
  std::string device = "auto";  ///< The value of --device.

  /// Creates the EGL context when one is needed. A program can replace this function, for example to silence
  /// the driver while it starts.
  std::function<std::unique_ptr<gl::Context>(const std::string& device)> startEgl =
      [](const std::string& choice) { return std::make_unique<gl::Context>(choice); };
};

/// One camera of the `views` command, with its plan.
struct PlannedView {
  std::string name;
  Assignments settings;
  Plan plan;
  /// The plan with one sample for each pixel. Engine::planFor() makes it when it is first needed.
  std::optional<Plan> singleSamplePlan = {};
};

/// Says which texture maps Engine::bakeMaps() should make, and receives them.
struct MapRequest {
  bool byMaterial = false;  ///< Whether each material gets a map of its own.
  bool byTile = false;      ///< Whether each UDIM tile gets a map of its own.
  SampleType type = SampleType::Byte;
  /// Called once the report lists the maps and their warnings, before any ray is traced.
  std::function<void()> beforeBaking;
  /// Receives each baked image: all passes of the first map, then all passes of the next.
  std::function<void(Image)> onMap;
};

/// Turns a model into pictures, views, bakes and descriptions. It starts a device when one is first needed,
/// and caches the stages of the last picture. Every call leaves the thread's current EGL context as it found
/// it. Only one thread at a time may use an Engine.
class Engine {
 public:
  explicit Engine(EngineOptions options = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  /// Returns whether the options name a device, instead of leaving the choice to "auto".
  [[nodiscard]] bool hasExplicitDevice() const { return options_.device != "auto"; }

  /// Throws UsageError if the chosen device could never render with these settings. It does not start a
  /// device.
  void check(const Settings& settings) const;

  /// Checks the settings, starts the device that they need, and loads their environment map. Returns the
  /// device's name. Throws UsageError, DeviceError, or FileError for the environment map or the shaders.
  std::string prepare(const Settings& settings);

  /// Returns whether prepare() has neither a device to start nor an environment map to load.
  [[nodiscard]] bool isQuickToPrepare(const Settings& settings) const {
    return wantsCpu_ && !settings.lighting.environment;
  }

  /// Returns and clears the warning that "auto" has skipped a device that is missing or has failed.
  std::optional<std::string> takeFallbackWarning() { return std::exchange(notice_, std::nullopt); }

  /// Sets whether the cost of a stage excludes the time to compile its shaders. If it does, a stage that
  /// compiles a shader runs twice.
  void excludeCompileTimeFromCosts(bool exclude) { excludesCompileTime_ = exclude; }

  /// Sets how much of a large frame is kept for later pictures.
  void setCaching(Caching caching) { caching_ = caching; }

  /// Resolves the settings for a model, and chooses a route that serves their passes and also the pass
  /// `other`. Under `--exposure auto` it renders a small picture, so a shared_ptr must own the model. Throws
  /// what prepare() and makePlan() throw.
  Plan plan(const Model& model, const Settings& settings, std::optional<Pass> other = {});

  /// Returns the recipe that render() would put into the image.
  std::string recipeFor(const Model& model, const Plan& plan, Pass pass);

  /// Renders one pass of a plan. Under "auto", a device that fails is replaced by the next one, and
  /// takeFallbackWarning() then says so.
  Rendering render(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass, SampleType type,
                   const Progress& progress = {});

  /// Renders several passes as render() does, and hands them to `onRendered` in order, with their index. A
  /// frame in strips is faster this way, because the passes share the stages of each strip.
  void renderPasses(const std::shared_ptr<const Model>& model, const Plan& plan,
                    std::span<const PassRequest> requests,
                    const std::function<void(std::size_t, Rendering)>& onRendered,
                    const Progress& progress = {});

  /// Frees the cached G-buffer and everything computed from it. The model's BVH and textures stay.
  void dropFrames();

  /// Frees the cached occlusion, so that the next picture computes and times it again.
  void dropOcclusion();

  /// Frees the model's BVH and textures, as well as the cached frames.
  void dropModel();

  /// Throws UsageError if any view of the request could never be rendered on the chosen device.
  void checkViews(const ViewsRequest& request) const;

  /// Returns a plan for each view. Under `--exposure auto`, all views get the exposure of the first.
  std::vector<PlannedView> planViews(const Model& model, const ViewsRequest& request);

  /// Returns the plan for one pass of a view. Depths, positions and ids are not supersampled, because in a
  /// data set each of their pixels must be the one point at its centre.
  const Plan& planFor(const Model& model, PlannedView& view, Pass pass);

  /// Reorders passes so that those with the same plan from planFor() are adjacent, and so share a G-buffer.
  static std::vector<Pass> groupedByPlan(std::vector<Pass> passes);

  // The functions below need no device. A bake takes settings from buildBakeSettings(), and a model that was
  // loaded with its source geometry.

  /// Bakes each pass of the settings into texture maps on the model's own UVs, and passes them to
  /// `request.onMap`.
  static void bakeMaps(std::shared_ptr<const Model> model, const Settings& settings,
                       const MapRequest& request, bake::Report& report, const Progress& progress);

  /// Bakes a value for each vertex that the file stores, and returns them in the order of the file.
  static std::vector<float> bakeVertices(const std::shared_ptr<const Model>& model, const Settings& settings,
                                         bake::Report& report, const Progress& progress);

  /// Bakes a model, and returns the bytes of a GLB or PLY file that holds the model with its bake.
  /// bake::bakeIntoModel() describes the arguments.
  static constexpr auto& bakeModel = bake::bakeIntoModel;

  /// Gives a model new UVs, and returns it as a GLB or OBJ file. bake::unwrapIntoModel() describes the
  /// arguments.
  static constexpr auto& unwrapModel = bake::unwrapIntoModel;

  /// Returns what `info --json` prints for a model that was read from `file`, and the plan that the report
  /// describes.
  static std::pair<Json, Plan> describe(const Model& model, const std::filesystem::path& file,
                                        const Settings& settings);

 private:
  /// Does what plan() does, but `model` may be another frame of the clip than the one that the settings ask
  /// for.
  Plan planInClip(const Model& model, const Settings& settings);

  /// Returns the environment map of the settings, or null if they have none. The last one is cached.
  std::shared_ptr<const Environment> environmentFor(const Settings& settings);

  /// Returns the background image of the settings at their size, or null if they have none. The last one is
  /// cached.
  std::shared_ptr<const BackgroundImage> backgroundFor(const Settings& settings);

  /// Chooses the device for the passes of the settings and the pass `other`, and starts it if it is an EGL
  /// device.
  DeviceKind deviceFor(const Settings& settings, std::optional<Pass> other);

  /// Starts an EGL context if there is none or it was lost. Returns whether there is one now.
  bool startEgl();
  void stopEgl();

  /// Under "auto", switches from the EGL device that has failed to the next one, or to the cpu device.
  /// Returns false, and changes nothing, if no other device could render with these settings.
  bool fallBackToNextDevice(const Settings& settings, std::string_view cause);

  /// Returns the plan's route, or a new one if its device has been abandoned since the plan was made.
  Route routeFor(const Plan& plan);

  /// Switches the programs to the plan's shaders, and drops the cached stages that other shaders computed.
  /// The context must be current.
  void useShaders(const Plan& plan);

  /// Renders the first request, and with it those of the following ones that have the same strips.
  std::vector<Rendering> renderOnRoute(const std::shared_ptr<const Model>& model, const Plan& plan,
                                       std::span<const PassRequest> requests,
                                       const std::function<Progress(std::size_t count)>& progressFor);

  /// Adds the background image, the messages about the shaders, and the recipe to a picture.
  void finishPicture(const Model& model, const Plan& plan, Pass pass, Rendering& result);

  /// Runs `deleting`, which may delete OpenGL objects, with the EGL context current. If the context is lost,
  /// those objects are abandoned instead.
  void withContext(const std::function<void()>& deleting);

  EngineOptions options_;
  bool wantsCpu_;
  std::string eglChoice_;  ///< The EGL device to start. It changes when one fails.
  bool hasAbandonedDevice_ = false;
  bool excludesCompileTime_ = false;
  Caching caching_ = Caching::Usual;
  std::optional<std::string> eglFailure_;  ///< Why there is no usable EGL device, once that is known.
  bool hasNotedFallback_ = false;
  std::optional<std::string> notice_;
  gl::Device eglDevice_;
  std::unique_ptr<gl::Context> context_;
  std::unique_ptr<gl::ProgramCache> programs_;
  std::unique_ptr<StageCache> cache_;
  /// The last environment map, with a key that identifies its file.
  std::pair<std::string, std::shared_ptr<const Environment>> environment_;
  std::pair<std::string, std::shared_ptr<const BackgroundImage>> background_;
};

}  // namespace ssao
