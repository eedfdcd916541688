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
  return {"threads", "N",
          "The most CPU threads that compute at once; 0 is one for each core, within any CPU quota",
          "Running", "0"};
}

std::vector<Flag> renderingFlags() {
  const std::vector<Flag> own = {
      {"device", "DEVICE",
       "cpu, or an index or a part of a name from 'ssao-render devices'; auto prefers a GPU, then software "
       "OpenGL, then cpu",
       "Running", "auto"},
      threadsFlag(),
      {"shader-dir", "DIR",
       "Replace the built-in shaders with the files of the same name, and use --backend gl", "Running"}};
  return settingFlags() + own + commonFlags();
}

std::vector<Flag> folderFlags() {
  std::vector<std::string> choices = formatNames();
  const std::string help =
      "Which models to take from a folder: all, or some of " + join(choices, ", ") +
      "; auto is obj if it has any, else glTF, STL, PLY and 3MF, else vrm, and else the rest";
  choices.insert(choices.begin(), {"auto", "all"});
  return {{"formats", "LIST", help, "Running", "auto", choices}};
}

void applyThreadLimit(const Arguments& arguments, Console& console) {
  // Ours that load and write beside the rendering, the driver's for its shader cache, and a few that have
  // only just ended, which the kernel still counts.
  constexpr int kOtherThreads = 10;
  const int asked = syntax::integer(0, 4096).read("threads", arguments.value("threads").value_or("0"));
  const int cores = coreCount();
  int threads = asked > 0 ? asked : std::min(cores, cpuQuota().value_or(cores));
  // With 0, llvmpipe draws on the calling thread.
  const auto setRasteriser = [&](bool overwrite) {
    setEnvironmentVariable("LP_NUM_THREADS", std::to_string(threads == 1 ? 0 : threads), overwrite);
  };
  if (asked > 0 || threads < cores) setRasteriser(false);

  const int wanted = std::min(threads, cores) - 1 +
                     (arguments.value("device") == kCpuDevice ? 0 : gl::llvmpipeThreads()) + kOtherThreads;
  if (const int available = countStartableThreads(wanted); available < wanted) {
    threads = std::clamp((available - kOtherThreads) / 3, 1, threads);
    setRasteriser(true);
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
  return {arguments.value("device").value_or("auto"), arguments.value("shader-dir").value_or(""), startEgl};
}

RunOptions runOptions(const Arguments& arguments, Console& console, const char* unit) {
  return {Shard::parse(arguments.value("shard").value_or("1/1")), arguments.isOn("resume"),
          arguments.configFiles(), makeWarningSink(console),
          [&console, unit](std::size_t done, std::size_t total) { console.progress(done, total, unit); }};
}

WarningSink makeWarningSink(Console& console) {
  return [&console](const std::string& warning) { console.warning(warning); };
}

WarningSink makeNoteSink(Console& console) {
  return [&console](const std::string& note) { console.note(note); };
}

}  // namespace ssao::app
