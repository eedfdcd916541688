#include "process.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <string_view>
#include <thread>

#include "command.h"
#include "core/base/write_file.h"
#include "core/platform/limits.h"

namespace ssao::app {
namespace {

/// A copy of stderr that muting does not reach.
int crashOutput = STDERR_FILENO;

/// The main thread allocates for the driver, whose own threads then trip over what it did not get.
const int* mainThreadError = nullptr;

/// With a standard stream closed, the next file opened would take its number, and get what is printed.
void fillClosedStreams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

/// One thread takes these signals, lets the write under way finish, and then dies of the signal as usual.
void finishWritesOnInterrupt() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    struct sigaction inherited {};
    sigaction(number, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaddset(&signals, number);  // As under nohup.
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread([signals] {
    int number = 0;
    sigwait(&signals, &number);
    stopWritingFiles();
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    std::raise(number);
    _exit(128 + number);  // A container's first process is not killed by its own signals.
  }).detach();
}

/// One heap of huge pages, kept for reuse, spares page faults: see "Tricks" in docs/reference/performance.md.
/// It takes addresses only, except where the system is set to count those as memory. It never gives pages
/// back, so a container with a limit goes without.
void reserveHugePageHeap() {
  int overcommit = 0;
  std::ifstream("/proc/sys/vm/overcommit_memory") >> overcommit;
  if (overcommit == 2 || hasMemoryQuota()) return;
  const auto reserve =
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) / 2 * static_cast<std::size_t>(getpagesize());
  if (mallopt(M_MMAP_MAX, 0) == 0 || mallopt(M_TRIM_THRESHOLD, -1) == 0) return;
  auto* start = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(reserve);  // Volatile, or the compiler would drop the pair.
  std::free(block);
  madvise(start, static_cast<char*>(sbrk(0)) - start, MADV_HUGEPAGE);
}

/// A failed allocation leaves its errno behind, or else next to no room under the limit.
bool allocationFailed() {
  if (errno == ENOMEM || *mainThreadError == ENOMEM) return true;
  constexpr std::size_t kLittleRoom = std::size_t{16} << 20U;
  return mmap(nullptr, kLittleRoom, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1,
              0) == MAP_FAILED;
}

void onCrash(int number, siginfo_t* info, void* /*context*/) {
  const bool sentByAnother = info->si_code <= 0 && info->si_pid != getpid();
  if (sentByAnother || !allocationFailed()) {
    std::signal(number, SIG_DFL);
    std::raise(number);
    return;
  }
  constexpr std::string_view kMessage =
      "ssao-render: error: out of memory: an allocation failed, and the library that asked for it crashed; "
      "lower --size or --supersample, or allow more memory (ulimit -v)\n";
  [[maybe_unused]] const ssize_t written = write(crashOutput, kMessage.data(), kMessage.size());
  _exit(kNoDevice);
}

/// Mesa and LLVM crash when an allocation fails. Only such a crash is turned into an error message.
void explainCrashes() {
  crashOutput = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
  mainThreadError = &errno;
  struct sigaction action {};
  action.sa_sigaction = onCrash;
  action.sa_flags = SA_SIGINFO;
  for (const int number : {SIGSEGV, SIGABRT, SIGBUS}) sigaction(number, &action, nullptr);
}

}  // namespace

void prepareProcess() {
  fillClosedStreams();
  // The failing write() then reports these, with the file's name.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Further arenas lie outside the heap, and reserve 64 MiB of addresses each. But many cores would queue.
  constexpr int kCoresInArena = 8;
  mallopt(M_ARENA_MAX, memoryLimit() ? 1 : (coreCount() - 1) / kCoresInArena + 1);
  if (memoryLimit()) {
    explainCrashes();
  } else {
    reserveHugePageHeap();
  }
  finishWritesOnInterrupt();
}

void endProcess(int exitCode) {
#ifdef __SANITIZE_ADDRESS__
  std::exit(exitCode);  // The check for leaks runs at a normal exit.
#else
  std::_Exit(exitCode);
#endif
}

MutedStandardError::MutedStandardError(bool mute) {
  if (!mute) return;
  original_ = Descriptor(fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0));
  const Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
  if (original_ && nowhere) dup2(nowhere.get(), STDERR_FILENO);
}

MutedStandardError::~MutedStandardError() {
  if (original_) dup2(original_.get(), STDERR_FILENO);
}

}  // namespace ssao::app

// Highway 1.0.3 calls this as it is loaded, and spends some milliseconds on timing the clock for a benchmark
// that is not run here. The dynamic loader takes this definition first.
namespace hwy::platform {
__attribute__((visibility("default"))) std::uint64_t
TimerResolution() {  // NOLINT(readability-identifier-naming)
  return 1;
}
}  // namespace hwy::platform
