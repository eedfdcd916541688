#include "prefault.h"

#include <sys/mman.h>

#include <cinttypes>
#include <fstream>
#include <set>
#include <string>

namespace ssao::app {
namespace {

void watchMappings([[maybe_unused]] const std::stop_token& stop) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::uintptr_t kLarge = 1U << 19U;
  std::set<std::uintptr_t> done;
  while (!stop.stop_requested()) {
    std::ifstream maps("/proc/self/maps");
    for (std::string line; std::getline(maps, line);) {
      if (line.find(" rw-p ") == std::string::npos || line.find(".so") == std::string::npos) continue;
      char* dash = nullptr;
      const std::uintptr_t first = std::strtoumax(line.c_str(), &dash, 16);
      const std::uintptr_t size = std::strtoumax(dash + 1, nullptr, 16) - first;
      // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives addresses as text.
      if (size >= kLarge && done.insert(first).second)
        madvise(reinterpret_cast<void*>(first), size, MADV_POPULATE_WRITE);
      if (line.find("libLLVM") != std::string::npos) return;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
#endif
}

}  // namespace

std::jthread prefaultNewLibraries() {
  try {
    return std::jthread(watchMappings);
  } catch (const std::system_error&) {
    return {};
  }
}

}  // namespace ssao::app
