#include "process.h"

#include <cstdint>
#include <cstdlib>

#include "command.h"
#include "core/platform/limits.h"
#include "core/platform/memory.h"
#include "core/platform/signals.h"
#include "core/platform/standard_streams.h"
#include "core/platform/write_file.h"

namespace ssao::app {

void prepareProcess() {
  reopenClosedStandardStreams();
  ignoreWriteSignals();
  // Each further malloc arena lies outside the huge-page heap, and reserves 64 MiB of address space. With
  // only one arena, however, many cores would queue for it.
  constexpr int kCoresPerArena = 8;
  limitMallocArenas(memoryLimit() ? 1 : (coreCount() - 1) / kCoresPerArena + 1);
  if (memoryLimit()) {
    // Mesa and LLVM crash when an allocation fails.
    reportOutOfMemoryCrashes(
        "ssao-render: error: out of memory: an allocation failed, and the library that asked for it crashed; "
        "lower --size or --supersample, or allow more memory (ulimit -v)\n",
        kNoDevice);
  } else {
    reserveHugePageHeap();
  }
  cleanUpOnInterrupt(stopWritingFiles);
}

void endProcess(int exitCode) {
#ifdef __SANITIZE_ADDRESS__
  std::exit(exitCode);  // The check for leaks runs at a normal exit.
#else
  std::_Exit(exitCode);
#endif
}

}  // namespace ssao::app

// Highway 1.0.3 calls this function when it is loaded, and its own version spends some milliseconds measuring
// the clock for a benchmark that this program never runs. The dynamic loader finds this definition first.
namespace hwy::platform {
__attribute__((visibility("default"))) std::uint64_t
TimerResolution() {  // NOLINT(readability-identifier-naming)
  return 1;
}
}  // namespace hwy::platform
