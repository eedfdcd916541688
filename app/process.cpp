#include "process.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/resource.h>

#include <csignal>
#include <cstdlib>
#include <string_view>
#include <thread>

#include "base/write_file.h"
#include "command.h"

namespace ssao::app {
namespace {

/// A copy of stderr that muting does not reach.
int crashOutput = STDERR_FILENO;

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
  }).detach();
}

/// Mesa and LLVM crash when an allocation fails. Under a limit on memory, say what that most likely means.
void explainCrashesUnderMemoryLimit() {
  rlimit space{};
  rlimit data{};
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  if (space.rlim_cur == RLIM_INFINITY && data.rlim_cur == RLIM_INFINITY) return;
  mallopt(M_ARENA_MAX, 1);  // Each further arena reserves 64 MiB of the address space.
  crashOutput = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
  for (const int number : {SIGSEGV, SIGABRT, SIGBUS}) {
    std::signal(number, [](int /*number*/) {
      constexpr std::string_view kMessage =
          "ssao-render: error: crashed under a memory limit, most likely out of memory in the OpenGL driver; lower "
          "--size or --supersample, or allow more memory (ulimit -v)\n";
      [[maybe_unused]] const ssize_t written = write(crashOutput, kMessage.data(), kMessage.size());
      _exit(kNoDevice);
    });
  }
}

}  // namespace

void prepareProcess() {
  fillClosedStreams();
  // The failing write() then reports these, with the file's name.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  explainCrashesUnderMemoryLimit();
  finishWritesOnInterrupt();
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
