#include "core/platform/signals.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <thread>

namespace ssao {
namespace {

/// What the crash handler needs. It is filled in before the handler is installed.
struct CrashHandlerState {
  int output = STDERR_FILENO;  ///< A copy of standard error that MutedStandardError does not reach.
  /// The main thread's errno. That thread allocates for the driver, whose own threads then crash on the
  /// missing memory.
  const int* mainThreadErrno = nullptr;
  std::string_view message;
  int exitCode = 0;
};

constinit CrashHandlerState crashHandlerState;

/// Guesses whether an allocation has failed: that leaves ENOMEM in errno, or almost no room under the memory
/// limit.
bool allocationFailed() {
  if (errno == ENOMEM || *crashHandlerState.mainThreadErrno == ENOMEM) return true;
  constexpr std::size_t kProbeBytes = std::size_t{16} << 20U;
  return mmap(nullptr, kProbeBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1,
              0) == MAP_FAILED;
}

/// The signal handler for crashes. It may make only async-signal-safe calls.
void onCrash(int number, siginfo_t* info, void* /*context*/) {
  const bool sentByAnotherProcess = info->si_code <= 0 && info->si_pid != getpid();
  if (sentByAnotherProcess || !allocationFailed()) {
    std::signal(number, SIG_DFL);
    std::raise(number);
    return;
  }
  const CrashHandlerState& state = crashHandlerState;
  [[maybe_unused]] const ssize_t written = ::write(state.output, state.message.data(), state.message.size());
  _exit(state.exitCode);
}

class BlockedSignals {
 public:
  BlockedSignals() {
    sigset_t blocked;
    sigfillset(&blocked);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_BLOCK, &blocked, &previousMask_);
  }
  BlockedSignals(const BlockedSignals&) = delete;
  BlockedSignals& operator=(const BlockedSignals&) = delete;
  ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &previousMask_, nullptr); }

 private:
  sigset_t previousMask_{};
};

}  // namespace

void ignoreWriteSignals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void cleanUpOnInterrupt(void (*cleanUp)()) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    struct sigaction inherited {};
    sigaction(number, nullptr, &inherited);
    // A signal that the parent has us ignore, as nohup does, stays ignored.
    if (inherited.sa_handler != SIG_IGN) sigaddset(&signals, number);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread([signals, cleanUp] {
    int number = 0;
    sigwait(&signals, &number);
    cleanUp();
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    std::raise(number);
    _exit(128 + number);  // A container's first process is not killed by its own signals.
  }).detach();
}

void reportOutOfMemoryCrashes(std::string_view message, int exitCode) {
  crashHandlerState = {.output = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0),
                       .mainThreadErrno = &errno,
                       .message = message,
                       .exitCode = exitCode};
  struct sigaction action {};
  action.sa_sigaction = onCrash;
  action.sa_flags = SA_SIGINFO;
  for (const int number : {SIGSEGV, SIGABRT, SIGBUS}) sigaction(number, &action, nullptr);
}

void runWithSignalsBlocked(const std::function<void()>& action) {
  const BlockedSignals blocked;
  action();
}

}  // namespace ssao
