#include "prefault.h"

#include <sys/mman.h>

#include <cinttypes>
#include <fstream>
#include <string>

#include "base/limits.h"

namespace ssao::app {
namespace {

/// Gives whether it is mapped yet. Its contents stay as they are.
bool populateLlvmData() {
#ifdef MADV_POPULATE_WRITE
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    if (line.find(" rw-p ") == std::string::npos || line.find("/libLLVM") == std::string::npos) continue;
    char* dash = nullptr;
    const std::uintptr_t first = std::strtoumax(line.c_str(), &dash, 16);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives addresses as text.
    madvise(reinterpret_cast<void*>(first), std::strtoumax(dash + 1, nullptr, 16) - first,
            MADV_POPULATE_WRITE);
    return true;
  }
#endif
  return false;
}

}  // namespace

std::jthread prefaultLlvm() {
  if (memoryLimit()) return {};  // Its stack could be what the driver then lacks.
  try {
    return std::jthread([](const std::stop_token& stop) {
      while (!stop.stop_requested() && !populateLlvmData())
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    });
  } catch (const std::system_error&) {
    return {};
  }
}

}  // namespace ssao::app
