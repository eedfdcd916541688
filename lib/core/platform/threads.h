// The parts of POSIX threads that standard C++ lacks: stack sizes and fork handlers.
#pragma once

#include <cstddef>

namespace ssao {

/// Sets the stack size of all threads that start from now on, including those that other libraries start.
void setDefaultThreadStackSize(std::size_t bytes);

/// The functions to call around a fork() of this process.
struct ForkHandlers {
  void (*before)();
  void (*afterInParent)();
  void (*afterInChild)();
};

/// Registers handlers for every later fork(). They cannot be removed.
void addForkHandlers(const ForkHandlers& handlers);

}  // namespace ssao
