#pragma once

#include "base/descriptor.h"

// What a program may do to its process, and a library may not.

namespace ssao::app {

/// Sets up signals, the allocator and Mesa's environment. Call it first, while there is one thread.
void prepareProcess();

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
