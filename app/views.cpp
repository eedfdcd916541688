// The `views` command, which renders a model from many cameras, as an animation or as a data set.
#include <fmt/format.h>

#include <algorithm>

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

/// Parses the flag into `value` if it was given, and otherwise leaves `value` as it is.
template <typename T>
void readOptionalFlag(const Arguments& arguments, const char* flag, const Syntax<T>& syntax, T& value) {
  if (const auto text = arguments.value(flag)) value = syntax.read(flag, *text);
}

/// Reads the file of --cameras into `spec`, and protects it and its photographs from being overwritten.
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
  // The studio's few rays leave noise that is acceptable in a still picture, but would shimmer in an
  // animation.
  if (const Settings given = buildUncheckedSettings(spec.base);
      isAnimationName(spec.output) && given.run.preset == Preset::Studio && !given.occlusion.samples)
    spec.base.push_back(
        {"samples", std::to_string(methodInfo(given.occlusion.method).defaultSamples(Preset::None))});
  readOptionalFlag(arguments, "layout", viewLayoutSyntax(), spec.distribution.layout);
  readOptionalFlag(arguments, "count", syntax::integer(1, kMaxViews), spec.distribution.count);
  readOptionalFlag(arguments, "jitter", syntax::number(0, 90), spec.distribution.jitter);
  readOptionalFlag(arguments, "fps", syntax::number(kMinFrameRate, kMaxFrameRate), spec.framesPerSecond);
  spec.hasFrameRate = arguments.value("fps").has_value();
  spec.hasCount = arguments.value("count").has_value();
  spec.movesCamera = spec.hasCount || arguments.value("layout") || arguments.value("jitter");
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
    throw UsageError("--elevation is for --layout orbit; the other layouts choose their own elevations");
  if (isAnimationName(spec.output) ? arguments.value("image-format").has_value()
                                   : spec.hasFrameRate && spec.count())
    throw UsageError(
        "--fps is for an animation, whose name ends in .webp or .gif, and --image-format for a folder");
  if (arguments.value("cameras")) readCamerasFlag(arguments, spec, options);
  spec.scenes = combineIfAsked(arguments, listOperandScenes(arguments, "take views of", console));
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
  SceneReport report(console, "rendered", isBatch(arguments, spec.scenes), /*stdoutTaken=*/false);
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
  const std::vector<Flag> ownFlags = {
      {.name = "output",
       .placeholder = "NAME",
       .help = "The animation or the folder to write. A name that ends in .webp or .gif is a looping "
               "animation, and any other is a folder of images with a transforms.json. The name may "
               "contain {scene} or any setting",
       .group = "Views",
       .defaultValue = kDefaultViewsOutput,
       .letter = 'o'},
      {.name = "count",
       .placeholder = "N",
       .help = "The number of views. With --animation, the clip is spread over them while the camera moves",
       .group = "Views",
       .defaultValue = std::to_string(defaults.distribution.count)},
      {.name = "layout",
       .placeholder = viewLayoutSyntax().info.placeholder,
       .help = "Place the cameras on a horizontal circle, on the upper hemisphere, or on the whole "
               "sphere",
       .group = "Views",
       .defaultValue = "orbit",
       .choices = viewLayoutSyntax().info.choices},
      {.name = "jitter",
       .placeholder = "DEG",
       .help = "Offset each camera's azimuth and elevation at random by up to this many degrees. The "
               "offsets depend on --seed",
       .group = "Views",
       .defaultValue = "0"},
      {.name = "cameras",
       .placeholder = "FILE",
       .help = "Read the cameras from a transforms.json. The image size comes from there too, unless you "
               "give --size",
       .group = "Views"},
      {.name = "fps",
       .placeholder = "N",
       .help = "The frames per second of an animation, up to 50. With --animation and no --count, it also "
               "decides how many frames the clip gives",
       .group = "Views",
       .defaultValue = formatNumber(defaults.framesPerSecond)},
      {.name = "image-format",
       .placeholder = join(imageFormats(), "|"),
       .help = "The format of the images in a folder. The position pass is always EXR, and the other "
               "geometry passes never use a lossy format",
       .group = "Views",
       .defaultValue = defaults.imageFormat,
       .choices = imageFormats()},
      {.name = "depth-format",
       .placeholder = depthFormats().info.placeholder,
       .help = "The format of the depth maps in a folder. nerfstudio reads npy with its default options, "
               "and instant-ngp reads only png16",
       .group = "Views",
       .defaultValue = "exr",
       .choices = depthFormats().info.choices},
      {.name = "resume", .help = "Render only the files that are missing or out of date", .group = "Views"},
      {.name = "shard",
       .placeholder = "K/N",
       .help = "Split the work into N shards, and render shard K. K counts from 1",
       .group = "Views"}};
  std::vector<Flag> sharedFlags = renderingFlags();
  std::ranges::find(sharedFlags, "size", &Flag::name)->defaultValue = kDefaultViewSize;
  return {
      .name = "views",
      .operands = "SCENE...",
      .summary = "Render a turntable animation, or a data set of views with their cameras",
      .flags = ownFlags + combineFlags() + folderFlags() + sharedFlags,
      .commonFlags = {{"output", "An animation (.webp, .gif), or a folder of images"},
                      {"count", "The number of views"},
                      {"layout", "Where the cameras are: orbit, hemisphere or sphere", "NAME"},
                      {"cameras", "Read the cameras from a transforms.json"},
                      {"size", "The image size in pixels, such as 512x512"},
                      {"pass", "What to render: lit, depth, mask, normal and more"},
                      {"preset", "draft, final, studio, photo, drawing or textbook", "NAME"},
                      {"radius", "How far occlusion reaches, such as 0.5 or 8%"}},
      .examples = {{"Render a spinning preview", "views model.glb --preset studio --count 36 -o spin.webp"},
                   {"Play a model's first animation clip",
                    "views character.glb --animation 0 --fps 24 -o walk.webp"},
                   {"Render a data set for each model in a folder",
                    "views models/ --layout sphere --pass lit,depth -o 'data/{scene}'"},
                   {"Render a reconstruction from the cameras of its photographs",
                    "views mesh.ply --cameras transforms.json -o renders"}},
      .run = runViewsCommand};
}

}  // namespace ssao::app
