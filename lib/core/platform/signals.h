// Signal handling: interrupts, failed writes and crashes for the program, and signal masks for the library.
#pragma once

#include <functional>
#include <string_view>

namespace ssao {

/// Ignores SIGPIPE and SIGXFSZ. The failing write() then reports a closed pipe or an oversized file as an
/// error, which can name the file.
void ignoreWriteSignals();

/// Starts a thread that waits for SIGINT, SIGTERM, SIGHUP or SIGQUIT, calls `cleanUp`, and then lets the
/// signal end the process as usual. Call it while the process has only one thread.
void cleanUpOnInterrupt(void (*cleanUp)());

/// Turns a crash that follows a failed allocation into `message` on standard error, and an exit with
/// `exitCode`. Other crashes stay crashes. Call it on the main thread, with a message that is never freed.
void reportOutOfMemoryCrashes(std::string_view message, int exitCode);

/// Runs `action` with all signals but hardware faults blocked on the calling thread. A thread that `action`
/// starts inherits that mask, and so never takes a signal that is meant for the host program.
void runWithSignalsBlocked(const std::function<void()>& action);

}  // namespace ssao
