#include "rendering.h"

#include <fmt/format.h>

#include <cstdlib>

#include "base/parallel.h"
#include "process.h"
#include "settings/syntax.h"

namespace ssao::app {

std::vector<Flag> renderingFlags() {
  const std::vector<Flag> own = {
      {"device", "DEVICE", "An index or a part of a name from 'ssao-render devices'; auto prefers hardware",
       "Running", "auto"},
      {"threads", "N", "The most CPU threads that compute at once; 0 is one for each core", "Running", "0"},
      {"shader-dir", "DIR",
       "Replace the built-in shaders with the files of the same name, and use --backend gl", "Running"}};
  return settingFlags() + own + commonFlags();
}

void applyThreadLimit(const Arguments& arguments) {
  const int threads = syntax::integer(0, 4096).read("threads", arguments.value("threads").value_or("0"));
  if (threads == 0) return;
  limitThreads(threads);
  // With 0, llvmpipe draws on the calling thread.
  setenv("LP_NUM_THREADS", std::to_string(threads == 1 ? 0 : threads).c_str(), 0);
}

std::unique_ptr<Pipeline> startPipeline(const Arguments& arguments, Console& console) {
  std::unique_ptr<Pipeline> pipeline;
  {
    const MutedStandardError muted(!console.mode.verbose);
    pipeline = std::make_unique<Pipeline>(PipelineOptions{arguments.value("device").value_or("auto"),
                                                          arguments.value("shader-dir").value_or("")});
  }
  const gl::Device& device = pipeline->device();
  console.detail(fmt::format("device {}: {}, OpenGL {}", device.index, device.renderer, device.version));
  return pipeline;
}

WarningSink warningsTo(Console& console) {
  return [&console](const std::string& warning) { console.warning(warning); };
}

}  // namespace ssao::app
