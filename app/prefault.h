#pragma once

#include <thread>

namespace ssao::app {

/// Loading Mesa takes thousands of page faults to relocate LLVM, which is a third of its time in a virtual
/// machine. Until the result is destroyed, a thread asks for the large data segments of new libraries in one
/// call each. That changes nothing but the time, so it does nothing if no thread can be had.
[[nodiscard]] std::jthread prefaultNewLibraries();

}  // namespace ssao::app
