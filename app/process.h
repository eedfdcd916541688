// Process-wide set-up and exit: what a program may do to its process, and a library may not.
#pragma once

namespace ssao::app {

/// Sets up the standard streams, signal handling and the allocator. Call it first, while there is only one
/// thread.
void prepareProcess();

/// Ends the process at once, without the slow teardown of LLVM and the other libraries. No output is lost,
/// because the program buffers nothing that it prints.
[[noreturn]] void endProcess(int exitCode);

}  // namespace ssao::app
