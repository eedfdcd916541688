#include <fmt/format.h>

#include "core/image/animation.h"
#include "core/image/image_file.h"
#include "core/settings/recipe.h"
#include "render/pipeline/methods.h"
#include "rendering.h"
#include "scene_report.h"
#include "workflows/views/camera_file.h"
#include "workflows/views/run.h"

namespace ssao::app {
namespace {

constexpr const char* kDefaultViewsOutput = "{scene}.views";
const Syntax<DepthFormat>& depthFormats() {
  static const auto kSyntax = syntax::choice<DepthFormat>({"exr", "png16", "npy"});
  return kSyntax;
}

std::vector<std::string> imageFormats() {
  return {"png", "exr", "jpg", "webp"};
}

template <typename T>
void readOptionalFlag(const Arguments& arguments, const char* flag, const Syntax<T>& syntax, T& value) {
  if (const auto text = arguments.value(flag)) value = syntax.read(flag, *text);
}

void readCamerasFlag(const Arguments& arguments, ViewsSpec& spec, RunOptions& options) {
  for (const char* flag : {"layout", "count", "jitter", "eye", "target", "azimuth", "elevation", "camera",
                           "pose", "intrinsics", "fov", "ortho"}) {
    if (arguments.value(flag))
      throw UsageError(fmt::format("--cameras gives the views, so it cannot go with --{}", flag));
  }
  const std::string name = *arguments.value("cameras");
  const Size size = buildUncheckedSettings(spec.base).output.size;
  CameraFile file = readCameraFile(name, arguments.value("size") ? std::optional(size) : std::nullopt, size);
  reportWarnings(name, file.warnings, buildUncheckedSettings(spec.base).load.strict, options.warn);
  spec.cameras = std::move(file.views);
  options.otherInputs.emplace_back(name);
  options.otherInputs.insert(options.otherInputs.end(), file.photographs.begin(), file.photographs.end());
}

ViewsSpec parseViewsArguments(const Arguments& arguments, RunOptions& options, Console& console) {
  ViewsSpec spec;
  spec.base = Assignments{{"size", kDefaultViewSize}} + arguments.assignments();
  spec.output = arguments.value("output").value_or(kDefaultViewsOutput);
  if (spec.output == "-" || spec.output.empty())
    throw UsageError("views needs a name for -o: a .webp or .gif file, or a folder");
  // The grain that a still picture can have would shimmer.
  if (const Settings given = buildUncheckedSettings(spec.base);
      isAnimationName(spec.output) && given.run.preset == Preset::Studio && !given.occlusion.samples)
    spec.base.push_back(
        {"samples", std::to_string(methodInfo(given.occlusion.method).defaultSamples(Preset::None))});
  readOptionalFlag(arguments, "layout", viewLayoutSyntax(), spec.distribution.layout);
  readOptionalFlag(arguments, "count", syntax::integer(1, kMaxViews), spec.distribution.count);
  readOptionalFlag(arguments, "jitter", syntax::number(0, 90), spec.distribution.jitter);
  // Browsers slow a GIF down if its frames are shorter than a fiftieth of a second.
  readOptionalFlag(arguments, "fps", syntax::number(0.1, 50), spec.framesPerSecond);
  std::size_t format = 0;
  readOptionalFlag(arguments, "image-format", syntax::choice<std::size_t>(imageFormats()), format);
  spec.imageFormat = imageFormats()[format];
  readOptionalFlag(arguments, "depth-format", depthFormats(), spec.depthFormat);
  if (arguments.value("depth-format") && isAnimationName(spec.output))
    throw UsageError("--depth-format is for a folder, and not for an animation");
  if (const auto passes = buildUncheckedSettings(spec.base).output.passes;
      std::count(passes.begin(), passes.end(), Pass::Depth) == 0 &&
      std::exchange(spec.depthFormat, DepthFormat::Exr) != DepthFormat::Exr)
    console.note("--depth-format has no effect without --pass depth");
  if (arguments.value("elevation") && spec.distribution.layout != ViewLayout::Orbit)
    throw UsageError("--elevation is for --layout orbit; the others spread over all elevations");
  if (arguments.value(isAnimationName(spec.output) ? "image-format" : "fps"))
    throw UsageError(
        "--fps is for an animation, whose name ends in .webp or .gif, and --image-format for a folder");
  if (arguments.value("cameras")) readCamerasFlag(arguments, spec, options);
  spec.scenes = listOperandScenes(arguments, "take views of", console);
  const std::string extension = extensionOf(spec.output);
  if (!isAnimationName(spec.output) &&
      (isImageName(spec.output) || extension == ".mp4" || extension == ".webm"))
    console.note(fmt::format("'{}' will be a folder; an animation ends in .webp or .gif", spec.output));
  return spec;
}

ExitCode runViewsCommand(const Arguments& arguments, Console& console) {
  RunOptions options = runOptions(arguments, console, "views");
  const ViewsSpec spec = parseViewsArguments(arguments, options, console);
  applyThreadLimit(arguments, console);
  SceneReport report(console, "rendered", isBatch(arguments, spec.scenes), false);
  report.suppressWarnings();
  Engine engine(engineOptions(arguments, console));
  runViews(spec, engine, options, [&](SceneViews views) {
    views.job.details = {{"views", views.rendered + views.upToDate}, {"kept", views.upToDate}};
    if (!views.folder.empty()) views.job.details["folder"] = views.folder.string();
    report.add(views.job, fmt::format(" ({}{})", formatCount(views.rendered + views.upToDate, "view"),
                                      views.upToDate > 0 ? fmt::format(", {} kept", views.upToDate) : ""));
  });
  return report.finish({{"settings", toJson(recordedAssignments(buildUncheckedSettings(spec.base)))}});
}

}  // namespace

Command viewsCommand() {
  const ViewsSpec defaults;
  const std::vector<Flag> own = {
      {"output",
       "NAME",
       "A looping animation if it ends in .webp or .gif, and else a folder of images with a transforms.json. "
       "The name may hold {scene} and any setting",
       "Views",
       kDefaultViewsOutput,
       {},
       'o'},
      {"count", "N", "How many views", "Views", std::to_string(defaults.distribution.count)},
      {"layout", viewLayoutSyntax().info.placeholder,
       "Spread the cameras on a level circle, over the upper half of a sphere, or all around", "Views",
       "orbit", viewLayoutSyntax().info.choices},
      {"jitter", "DEG", "Move each camera's azimuth and elevation by up to this much, as --seed decides",
       "Views", "0"},
      {"cameras", "FILE", "Take the views from a transforms.json, with their size unless --size is given",
       "Views"},
      {"fps", "N", "Frames in a second of an animation, up to 50", "Views",
       formatNumber(defaults.framesPerSecond)},
      {"image-format", join(imageFormats(), "|"),
       "Of the images in a folder; position is always EXR, and other geometry is never lossy", "Views",
       defaults.imageFormat, imageFormats()},
      {"depth-format", depthFormats().info.placeholder,
       "Of the depths in a folder; nerfstudio reads npy at its defaults, and instant-ngp only png16", "Views",
       "exr", depthFormats().info.choices},
      {"resume", "", "Render only the files that are missing or stale", "Views"},
      {"shard", "K/N", "Render the Kth of N shares of the work, from 1", "Views"}};
  std::vector<Flag> shared = renderingFlags();
  std::find_if(shared.begin(), shared.end(), [](const Flag& flag) {
    return flag.name == "size";
  })->defaultValue = kDefaultViewSize;
  return {"views",
          "SCENE...",
          "Render a turntable animation, or many views with their cameras",
          own + folderFlags() + shared,
          {{"A spinning preview", "views model.glb --preset studio --count 36 -o spin.webp"},
           {"A data set for each model",
            "views models/ --count 24 --layout sphere --pass lit,depth,mask -o 'data/{scene}'"},
           {"A reconstruction, from where its photographs were taken",
            "views mesh.ply --cameras transforms.json -o renders"}},
          runViewsCommand};
}

}  // namespace ssao::app
