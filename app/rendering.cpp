#include "rendering.h"

#include <fmt/format.h>

#include <cstdlib>

#include "core/base/parallel.h"
#include "core/platform/limits.h"
#include "core/platform/standard_streams.h"
#include "core/platform/system.h"
#include "core/settings/syntax.h"
#include "formats/format.h"
#include "render/pipeline/devices.h"

namespace ssao::app {

Flag threadsFlag() {
  return {.name = "threads",
          .placeholder = "N",
          .help =
              "The maximum number of CPU threads that compute at once. With 0, there is one for each "
              "core, within any CPU quota",
          .group = "Running",
          .defaultValue = "0"};
}

std::vector<Flag> renderingFlags() {
  const std::vector<Flag> deviceFlags = {
      {.name = "device",
       .placeholder = "DEVICE",
       .help = "The device to render on. It is cpu, or an index or part of a name from 'ssao-render "
               "devices'; auto prefers a GPU, then software OpenGL, and then cpu",
       .group = "Running",
       .defaultValue = "auto"},
      threadsFlag()};
  return settingFlags() + deviceFlags + globalFlags();
}

std::vector<Flag> combineFlags() {
  return {{.name = "combine",
           .placeholder = "",
           .help = "Render all the given models as one scene, each in its own coordinates. {scene} is then "
                   "\"combined\"",
           .group = "Scene"}};
}

std::vector<Flag> folderFlags() {
  std::vector<std::string> choices = formatNames();
  const std::string help =
      "Which file formats to read from a folder. Give all, or some of " + join(choices, ", ") +
      ". The value auto takes the first of these groups that the folder contains: OBJ; glTF, "
      "STL, PLY and 3MF; VRM; FBX, COLLADA and STEP; XYZ";
  choices.insert(choices.begin(), {"auto", "all"});
  return {{.name = "formats",
           .placeholder = "LIST",
           .help = help,
           .group = "Running",
           .defaultValue = "auto",
           .choices = choices}};
}

void applyThreadLimit(const Arguments& arguments, Console& console) {
  // The threads that are needed besides those that compute: the program's own for loading and writing, the
  // driver's for its shader cache, and a few that have just ended but that the kernel still counts.
  constexpr int kOtherThreads = 10;
  const int requested = syntax::integer(0, 4096).read("threads", arguments.value("threads").value_or("0"));
  const int cores = coreCount();
  int threads = requested > 0 ? requested : std::min(cores, cpuQuota().value_or(cores));
  // With LP_NUM_THREADS=0, llvmpipe draws on the calling thread.
  const auto setLlvmpipeThreads = [&](bool overwrite) {
    setEnvironmentVariable("LP_NUM_THREADS", std::to_string(threads == 1 ? 0 : threads), overwrite);
  };
  if (requested > 0 || threads < cores) setLlvmpipeThreads(/*overwrite=*/false);

  const int needed = std::min(threads, cores) - 1 +
                     (arguments.value("device") == kCpuDevice ? 0 : gl::llvmpipeThreads()) + kOtherThreads;
  if (const int available = countStartableThreads(needed); available < needed) {
    // The available threads are divided among the program's workers and llvmpipe's two thread pools.
    threads = std::clamp((available - kOtherThreads) / 3, 1, threads);
    setLlvmpipeThreads(/*overwrite=*/true);
    console.warning(
        fmt::format("the system allows only {} (ulimit -u or -v, or the container's limit on processes); "
                    "computing with {}",
                    formatCount(available, "more thread"), threads));
  }
  if (threads < cores) setThreadLimit(threads);
}

EngineOptions engineOptions(const Arguments& arguments, Console& console) {
  const auto startEgl = [&console](const std::string& choice) {
    const MutedStandardError muted(!console.mode.verbose);
    auto context = std::make_unique<gl::Context>(choice);
    const gl::Device& device = context->device();
    console.detail(fmt::format("device {}: {}, OpenGL {}", device.index, device.renderer, device.version));
    return context;
  };
  return {.device = arguments.value("device").value_or("auto"), .startEgl = startEgl};
}

RunOptions runOptions(const Arguments& arguments, Console& console, const char* unit) {
  return {.shard = Shard::parse(arguments.value("shard").value_or("1/1")),
          .resume = arguments.isOn("resume"),
          .otherInputs = arguments.configFiles(),
          .warn = makeWarningSink(console),
          .onProgress = [&console, unit](std::size_t done, std::size_t total) {
            console.progress(done, total, unit);
          }};
}

WarningSink makeWarningSink(Console& console) {
  return [&console](const std::string& warning) { console.warning(warning); };
}

WarningSink makeNoteSink(Console& console) {
  return [&console](const std::string& note) { console.note(note); };
}

}  // namespace ssao::app
