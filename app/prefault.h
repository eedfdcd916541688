#pragma once

#include <thread>

namespace ssao::app {

/// Loading Mesa takes thousands of page faults to relocate LLVM, and those are dear in a virtual machine.
/// Until the result is destroyed, a thread waits for LLVM's data to be mapped, and asks for all of its pages
/// in one call. That changes nothing but the time, so it does nothing if no thread can be had.
[[nodiscard]] std::jthread prefaultLlvm();

}  // namespace ssao::app
