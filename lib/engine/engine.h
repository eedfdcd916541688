#pragma once

#include <filesystem>
#include <utility>

#include "bake/jobs/baked_file.h"
#include "bake/jobs/unwrapped_file.h"
#include "engine/viewpoints.h"
#include "render/gl/context.h"
#include "render/gl/shader_sources.h"
#include "render/pipeline/plan.h"
#include "render/pipeline/rendering.h"

namespace ssao {

class Environment;
struct StageCache;
namespace gl {
class ProgramCache;
}

struct EngineOptions {
  std::string device = "auto";
  std::filesystem::path shaderFolder = {};

  /// Makes the EGL context, if it comes to that. A program may want to silence the driver meanwhile.
  std::function<std::unique_ptr<gl::Context>(const std::string& device)> startEgl =
      [](const std::string& choice) { return std::make_unique<gl::Context>(choice); };
};

struct PlannedView {
  std::string name;
  Assignments settings;
  Plan plan;
  std::optional<Plan> singleSamplePlan = {};  ///< At one sample for each pixel, once planFor() has needed it.
};

struct MapRequest {
  bool byMaterial = false;
  bool byTile = false;
  SampleType type = SampleType::Byte;
  std::function<void()>
      beforeBaking;  ///< Called once the report has the maps and their warnings, before any ray.
  std::function<void(Image)> onMap;  ///< Each pass of the first map, then of the next.
};

/// The one way from a model to pictures, views, bakes and facts, for the program and for the public classes.
/// It starts a device when that is first needed. A call leaves the thread's current EGL context as it found
/// it. One thread at a time may use an object.
class Engine {
 public:
  /// Throws FileError for the shader folder.
  explicit Engine(EngineOptions options = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  /// Whether the options name a device, and do not leave it to the settings.
  [[nodiscard]] bool hasExplicitDevice() const { return options_.device != "auto"; }

  /// Throws UsageError if the chosen device could never render with these settings. It starts no device.
  void check(const Settings& settings) const;

  /// Checks the settings, and starts the device for them. Gives its name. Throws DeviceError too, and
  /// FileError for the panorama.
  std::string prepare(const Settings& settings);

  /// Whether that takes no time to speak of.
  [[nodiscard]] bool isQuickToPrepare(const Settings& settings) const {
    return wantsCpu_ && !settings.lighting.environment;
  }

  /// Returns, once, the warning that "auto" has passed over a device that is missing or has failed.
  std::optional<std::string> takeNotice() { return std::exchange(notice_, std::nullopt); }

  /// From now on, the cost of a stage leaves out compiling its shaders, for which it has to run twice.
  void excludeCompileTimeFromCosts(bool exclude) { excludesCompileTime_ = exclude; }

  /// From now on, even a large frame keeps the whole result of each stage, for pictures that differ in a
  /// later one. Else it is made with as little memory as can be.
  void cacheAllStages() { cachesAllStages_ = true; }

  /// With its route, for the passes of the settings and `other`. Under `--exposure auto` it renders a small
  /// picture, so a shared_ptr must own the model. Throws as prepare() does.
  Plan plan(const Model& model, const Settings& settings, std::optional<Pass> other = {});

  /// The recipe that render() would put into the image.
  std::string recipeFor(const Model& model, const Plan& plan, Pass pass);

  Rendering render(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass, SampleType type,
                   const Progress& progress = {});

  /// Frees what the last picture left. The model's tree and textures stay.
  void dropFrames();

  /// Frees those too.
  void dropModel();

  /// As check(), for all views.
  void checkViews(const ViewsRequest& request) const;
  std::vector<PlannedView> planViews(const Model& model, const ViewsRequest& request);

  /// In a data set, a pixel of depths, positions or ids is the one point at its centre.
  const Plan& planFor(const Model& model, PlannedView& view, Pass pass);

  /// Puts the passes that planFor() gives one plan together, so that they share its G-buffer.
  static std::vector<Pass> groupedByPlan(std::vector<Pass> passes);

  // These need no device. A bake takes a model with its origins, and settings from buildBakeSettings().

  static void bakeMaps(std::shared_ptr<const Model> model, const Settings& settings,
                       const MapRequest& request, bake::Report& report, const Progress& progress);

  /// For each vertex that the file stores, in its order.
  static std::vector<float> bakeVertices(const std::shared_ptr<const Model>& model, const Settings& settings,
                                         bake::Report& report, const Progress& progress);

  /// The file for `output`: the model that `bytes` and `file` gave, with its bake. Throws FileError.
  static constexpr auto& bakeModel = bake::bakeIntoModel;

  /// The same with new UVs.
  static constexpr auto& unwrapModel = bake::unwrapIntoModel;

  /// What `info --json` prints for the model of `file`, and the plan that it speaks of.
  static std::pair<Json, Plan> describe(const Model& model, const std::filesystem::path& file,
                                        const Settings& settings);

 private:
  /// Null for none. The last one is kept.
  std::shared_ptr<const Environment> environmentFor(const Settings& settings);

  DeviceKind deviceFor(const Settings& settings, std::optional<Pass> other);

  /// Gives whether there is a context, after starting one if there was none or it is lost.
  bool startEgl();
  void stopEgl();

  /// Under "auto", moves on from the EGL device that has failed to the next one, or to the cpu device.
  /// Returns false, and changes nothing, if no other device could render with these settings.
  bool fallBackToNextDevice(const Settings& settings, std::string_view cause);

  /// The plan's own route, unless its device has been given up since.
  Route routeFor(const Plan& plan);

  Rendering renderOnRoute(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass,
                          SampleType type, const Progress& progress);

  /// Runs what may delete objects of the EGL context.
  void withContext(const std::function<void()>& deleting);

  EngineOptions options_;
  gl::ShaderSources shaders_;
  bool wantsCpu_;
  std::string eglChoice_;
  bool hasAbandonedDevice_ = false;
  bool excludesCompileTime_ = false;
  bool cachesAllStages_ = false;
  std::optional<std::string> eglFailure_;
  bool hasNotedFallback_ = false;
  std::optional<std::string> notice_;
  gl::Device eglDevice_;
  std::unique_ptr<gl::Context> context_;
  std::unique_ptr<gl::ProgramCache> programs_;
  std::unique_ptr<StageCache> cache_;
  std::pair<std::string, std::shared_ptr<const Environment>> environment_;
};

}  // namespace ssao
