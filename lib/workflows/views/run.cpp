#include "workflows/views/run.h"

#include <fmt/format.h>

#include "core/base/hash.h"
#include "core/base/stopwatch.h"
#include "core/base/text.h"
#include "core/image/animation.h"
#include "core/image/image_file.h"
#include "core/settings/recipe.h"
#include "workflows/views/data_set.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

/// Implements runViews(). Each view of each scene is a cell, numbered scene by scene. If the number of views
/// depends on the length of a clip, each whole scene is one cell.
class ViewsRunner {
 public:
  ViewsRunner(const ViewsSpec& spec, Engine& engine, const RunOptions& options)
      : spec_(spec),
        engine_(engine),
        options_(options),
        nameTemplate_(spec.output),
        isAnimated_(isAnimationName(spec.output)),
        settings_(spec.firstSettings()),
        cellsPerScene_(spec.count().value_or(1)),
        runner_(spec.scenes, engine, options) {
    // An animation is never split between shards.
    const std::size_t step = isAnimated_ ? cellsPerScene_ : 1;
    std::tie(first_, end_) =
        options.shard.range(spec.scenes.size() * cellsPerScene_ / step, cellsPerScene_ / step);
    first_ *= step;
    end_ *= step;
  }

  void run(const std::function<void(SceneViews)>& onFinished) {
    checkSettings();
    checkOutputs();
    if (first_ == end_)
      return options_.warn("this shard has nothing to do, since there are more shards than work");
    runner_.prepare(settings_);
    for (std::size_t cell = first_; cell < end_; cell = sceneStart_ + cellsPerScene_) {
      sceneStart_ = cell - cell % cellsPerScene_;
      result_ = {{spec_.scenes[cell / cellsPerScene_], {}}};
      result_.job.failure = catchFailure([&] { runScene(); });
      if (result_.job.failure && result_.job.failure->kind == FailureKind::File)
        rethrow(*result_.job.failure);
      runner_.writes().finish();
      model_.reset();
      frame_ = {};
      onFinished(result_);
    }
  }

 private:
  void checkSettings() const {
    engine_.checkViews(spec_);
    for (const Viewpoint& view : spec_.cameras) {
      if (isAnimated_ && buildSettings(spec_.base + view.camera).output.size != settings_.output.size)
        throw UsageError("the cameras differ in size, which the frames of an animation cannot; give --size");
    }
    checkGifSize(cellsPerScene_);
    if (!isAnimated_ && spec_.output.find("{pass}") != std::string::npos)
      throw UsageError("each pass automatically gets a subfolder, so leave {pass} out of -o");
  }

  void checkGifSize(std::size_t frames) const {
    const auto [width, height] = settings_.output.size;
    if (extensionOf(spec_.output) == ".gif" && frames * width * height > kGibibyte)
      throw UsageError(
          "a GIF may have at most 1,073 million pixels over all frames; lower --size or --count, or write "
          "WebP");
  }

  /// Returns the frames per second of the current scene's animations.
  [[nodiscard]] double frameRate() const {
    if (spec_.hasFrameRate || !spec_.count() || !spec_.playsClip() || !model_->playback ||
        model_->playback->duration == 0)
      return spec_.framesPerSecond;
    return std::clamp(static_cast<double>(views_.size()) / model_->playback->duration, kMinFrameRate,
                      kMaxFrameRate);
  }

  /// Returns the model at the time of a plan.
  const std::shared_ptr<const Model>& frameFor(const Plan& plan) {
    const std::optional<double>& time = plan.settings.load.time;
    if (time == settings_.load.time) return model_;
    if (frame_.first != time) frame_ = {time, frameAt(model_, time)};
    return frame_.second;
  }

  void checkOutputs() {
    OutputGuard guard = runner_.makeOutputGuard(settings_.load.assetRoot);
    guard.addSettings(settings_);
    OutputOwners owners;
    for (const SceneFile& scene : spec_.scenes) {
      for (const Pass pass : settings_.output.passes) {
        const fs::path output = nameTemplate_.fill(scene, settings_, pass);
        const fs::path mainFile = isAnimated_ ? output : output / kTransformsFile;
        guard.check(mainFile);
        checkWritable(mainFile);
        if (isAnimated_ || pass == settings_.output.passes[0]) owners.claim(scene, mainFile);
        checkFormatSuitsPass(fileFor(output, formatViewNumber(0, 1), pass), pass, settings_.output);
        if (std::error_code absent; isAnimated_ || !fs::exists(output, absent)) continue;
        // The frames of a clip have not been counted yet, so the check goes on for as long as it finds files.
        for (std::size_t i = 0; i < cellsPerScene_ ||
                                (!spec_.count() && fs::exists(fileFor(output, formatViewNumber(i, 1), pass)));
             ++i)
          guard.check(fileFor(
              output, spec_.cameras.empty() ? formatViewNumber(i, cellsPerScene_) : spec_.cameras[i].name,
              pass));
      }
    }
  }

  [[nodiscard]] fs::path fileFor(const fs::path& output, const std::string& view, Pass pass) const {
    return isAnimated_ ? output
                       : output / DataSet::imagePath(view, pass, spec_.imageFormat, spec_.depthFormat);
  }

  void runScene() {
    SceneJob& job = result_.job;
    model_ = runner_.load(job.scene, settings_.load, job.times);
    job.triangles = model_->triangleCount;
    job.points = model_->countPoints();
    job.warnings = model_->warnings;
    views_ = engine_.planViews(*model_, spec_);
    checkGifSize(views_.size());
    for (PlannedView& view : views_)
      view.plan.settings.output.hasBinaryAlpha = extensionOf(spec_.output) == ".gif";
    job.resolved = views_[0].plan.resolved;
    job.hints = views_[0].plan.hints;
    for (const Pass pass : settings_.output.passes) {
      const fs::path output = nameTemplate_.fill(job.scene, settings_, pass);
      job.outputs.push_back({pass, isAnimated_ ? output : output / passInfo(pass).name});
    }
    if (isAnimated_) return renderAnimations();
    result_.folder = nameTemplate_.fill(job.scene, settings_, Pass::Lit);
    renderDataSet();
  }

  Image render(const ImageRequest& request) {
    Rendering rendering = runner_.render(result_.job.scene, frameFor(*request.plan), request);
    result_.job.times += rendering.times;
    for (Output& output : result_.job.outputs) {
      if (output.pass == request.pass) output.backends = rendering.backends;
    }
    // Report only the first view's hints. It is normal for some other view to show a flat model edge-on.
    if (request.plan == &views_[0].plan) appendUnique(result_.job.hints, rendering.hints);
    return std::move(rendering.image);
  }

  /// Adds a finished view to `counter`, and reports the progress.
  void countView(std::size_t view, std::size_t& counter) {
    ++counter;
    if (spec_.count()) return options_.onProgress(sceneStart_ + view + 1 - first_, end_ - first_);
    options_.onProgress((sceneStart_ - first_) * views_.size() + view + 1, (end_ - first_) * views_.size());
  }

  /// Returns the recipe of the first frame, with a hash of the frame rate and of every frame's recipe added.
  std::string makeAnimationRecipe(Pass pass) {
    std::vector<ImageRequest> requests;
    requests.reserve(views_.size());
    for (const PlannedView& view : views_) requests.push_back({&view.plan, pass, {}});
    const std::vector<std::string> recipes = runner_.recipesFor(*model_, requests);
    std::optional<Recipe> recipe = parseRecipe(recipes[0]);
    if (!recipe) throw UsageError("the settings are too long for a recipe");
    recipe->frames = Hash().add(join(recipes, "")).add(formatNumber(frameRate())).hex();
    return formatRecipe(*recipe);
  }

  void renderAnimations() {
    struct PendingAnimation {
      Output output;
      std::string recipe;
      std::shared_ptr<AnimationEncoder> frames;
    };
    std::vector<PendingAnimation> animations;
    for (const Output& output : result_.job.outputs) {
      const std::string recipe = makeAnimationRecipe(output.pass);
      if (options_.resume && fileHasRecipe(output.file, recipe)) continue;
      animations.push_back(
          {output, recipe,
           std::make_shared<AnimationEncoder>(output.file, views_.size(), settings_.output.quality)});
    }
    for (std::size_t i = 0; i < views_.size(); ++i) {
      for (const PendingAnimation& animation : animations) {
        runner_.writes().submit([frames = animation.frames, i,
                                 image = render({&views_[i].plan, animation.output.pass,
                                                 animation.output.file})] { frames->setFrame(i, image); });
      }
      countView(i, animations.empty() ? result_.upToDate : result_.rendered);
    }
    const Stopwatch stopwatch;
    runner_.writes().finish();
    for (const PendingAnimation& animation : animations)
      writeFile(animation.output.file, animation.frames->encode(frameRate(), animation.recipe));
    result_.job.times.write += stopwatch.milliseconds();
  }

  void renderDataSet() {
    DataSet set(spec_.imageFormat, spec_.depthFormat);
    for (const PlannedView& view : views_) set.add(view.name, *model_, view.plan);
    const std::string transforms = set.formatTransforms();
    depthEncoding_ = set.depthEncoding();
    if (depthEncoding_.format == DepthFormat::Png16 &&
        depthEncoding_.factor != DepthEncoding::kNerfstudioFactor) {
      result_.job.hints.push_back(
          fmt::format("its depths are in steps of {0}, so that they fit 16 bits; give nerfstudio "
                      "--depth-unit-scale-factor {0}",
                      formatNumber(depthEncoding_.factor)));
    }
    // Remove an outdated transforms.json first. It must never describe images that were rendered from other
    // cameras, even if this run is killed.
    const fs::path file = result_.folder / kTransformsFile;
    std::string earlier;
    if (!catchFailure([&] { earlier = readTextFile(file); }) && earlier != transforms) fs::remove(file);

    const auto isInShard = [&](std::size_t view) {
      return !spec_.count() || (sceneStart_ + view >= first_ && sceneStart_ + view < end_);
    };
    for (std::size_t i = 0; i < views_.size(); ++i) {
      if (isInShard(i)) runView(i);
    }
    runner_.writes().finish();
    for (std::size_t i = 0; i < views_.size(); ++i) {
      for (const Pass pass : settings_.output.passes) {
        if (isInShard(i)) checkStillExists(fileFor(result_.folder, views_[i].name, pass));
      }
    }
    // If a scene is split between shards, the last shard to finish writes transforms.json.
    for (std::size_t i = 0; i < views_.size(); ++i) {
      if (!isInShard(i) && !isDoneByOtherShard(i)) return;
    }
    writeFile(file, transforms);
    const fs::path next =
        fileFor(result_.folder, formatViewNumber(views_.size(), views_.size()), settings_.output.passes[0]);
    if (fs::exists(next))
      result_.job.hints.push_back(fmt::format(
          "'{}' is left from an earlier run; only the files that transforms.json names belong to the set",
          next.string()));
  }

  std::vector<ImageRequest> requestsFor(PlannedView& view) {
    std::vector<ImageRequest> requests;
    for (const Pass pass : Engine::groupedByPlan(settings_.output.passes))
      requests.push_back(
          {&engine_.planFor(*model_, view, pass), pass, fileFor(result_.folder, view.name, pass)});
    return requests;
  }

  /// If depth is wanted as a 16-bit PNG or a .npy file, removes its request from `requests`, renders it, and
  /// returns the file's name and contents. An EXR depth stays in the list, like any other image.
  std::optional<std::pair<fs::path, std::string>> renderEncodedDepth(std::vector<ImageRequest>& requests) {
    const auto found = std::ranges::find_if(
        requests, [](const ImageRequest& request) { return request.pass == Pass::Depth; });
    if (found == requests.end() || depthEncoding_.format == DepthFormat::Exr) return std::nullopt;
    const ImageRequest request = {
        .plan = found->plan, .pass = found->pass, .file = found->file, .type = SampleType::Float};
    requests.erase(found);
    return std::pair(request.file, depthEncoding_.encode(render(request)));
  }

  /// Returns whether the files of a view that belongs to another shard are up to date. The device is not
  /// compared, because that shard may have used a different one.
  bool isDoneByOtherShard(std::size_t index) {
    std::vector<ImageRequest> requests = requestsFor(views_[index]);
    if (const auto depth = renderEncodedDepth(requests);
        depth && !fileHasDepths(depth->first, depth->second, /*exact=*/false))
      return false;
    const std::vector<std::string> recipes = runner_.recipesFor(*model_, requests);
    for (std::size_t i = 0; i < requests.size(); ++i) {
      std::optional<Recipe> stored;
      if (catchFailure([&] { stored = parseRecipe(loadRecipeText(requests[i].file)); }) || !stored)
        return false;
      const std::optional<Recipe> wanted = parseRecipe(recipes[i]);
      if (!wanted || stored->settings != wanted->settings || stored->scene != wanted->scene ||
          stored->materials != wanted->materials)
        return false;
    }
    return true;
  }

  void runView(std::size_t index) {
    std::vector<ImageRequest> requests = requestsFor(views_[index]);
    auto depth = renderEncodedDepth(requests);
    if (runner_.areUpToDate(*model_, requests) &&
        (!depth || fileHasDepths(depth->first, depth->second, /*exact=*/true)))
      return countView(index, result_.upToDate);
    std::vector<std::pair<Image, fs::path>> images;
    images.reserve(requests.size());
    for (const ImageRequest& request : requests) images.emplace_back(render(request), request.file);
    runner_.writes().submit(
        [images = std::move(images), depth = std::move(depth), quality = settings_.output.quality] {
          for (const auto& [image, file] : images) saveImage(image, file, quality);
          if (depth) writeFile(depth->first, depth->second);
        });
    countView(index, result_.rendered);
  }

  const ViewsSpec& spec_;
  Engine& engine_;
  const RunOptions& options_;
  NameTemplate nameTemplate_;
  bool isAnimated_;
  Settings settings_;
  std::size_t cellsPerScene_;
  std::size_t first_ = 0;  ///< The first cell of this shard.
  std::size_t end_ = 0;    ///< One past the last cell of this shard.

  // The state of the scene that is being rendered.
  std::size_t sceneStart_ = 0;  ///< The cell of the scene's first view.
  SceneViews result_;
  std::shared_ptr<const Model> model_;
  std::pair<std::optional<double>, std::shared_ptr<const Model>> frame_;  ///< The last frame, with its time.
  std::vector<PlannedView> views_;
  DepthEncoding depthEncoding_;

  CellRunner runner_;
};

}  // namespace

void runViews(const ViewsSpec& spec, Engine& engine, const RunOptions& options,
              const std::function<void(SceneViews)>& onFinished) {
  ViewsRunner(spec, engine, options).run(onFinished);
}

}  // namespace ssao
