#pragma once

#include "core/platform/descriptor.h"

// What a program may do to its process, and a library may not.

namespace ssao::app {

/// Sets up signals and the allocator. Call it first, while there is one thread.
void prepareProcess();

/// Skips the slow teardown of LLVM and the other libraries. Nothing that this program prints is buffered.
[[noreturn]] void endProcess(int exitCode);

/// Silences stderr while it lives. Drivers print warnings there as they start, even when all goes well.
class MutedStandardError {
 public:
  explicit MutedStandardError(bool mute);
  MutedStandardError(const MutedStandardError&) = delete;
  MutedStandardError& operator=(const MutedStandardError&) = delete;
  ~MutedStandardError();

 private:
  Descriptor original_;
};

}  // namespace ssao::app
