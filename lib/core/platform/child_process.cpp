#include "core/platform/child_process.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <fstream>
#include <system_error>

namespace ssao {
namespace {

/// Gives another process this process's limit on `resource`, or `limit` if that is lower.
void lowerResourceLimit(pid_t process, decltype(RLIMIT_DATA) resource, double limit) {
  constexpr double kLargestLimit = 1e18;  // It keeps the conversion to an integer in range.
  rlimit bounds{};
  getrlimit(resource, &bounds);
  bounds.rlim_cur = std::min(bounds.rlim_cur, static_cast<rlim_t>(std::min(limit, kLargestLimit)));
  prlimit(process, resource, &bounds, nullptr);
}

}  // namespace

int currentProcessId() {
  return getpid();
}

ChildChannel::ChildChannel() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category());
  parentEnd_ = Descriptor(ends[0]);
  // If the host has closed its standard streams, this end may have one of their numbers, which the child
  // needs.
  childEnd_ = Descriptor(fcntl(Descriptor(ends[1]).get(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
}

void ChildChannel::receive(Buffer<char>& bytes) {
  constexpr int kMaxChunks = 64;  // The caller then gets a chance to check its limits.
  std::array<char, 1U << 16U> chunk;
  for (int i = 0; i < kMaxChunks; ++i) {
    const ssize_t count = recv(parentEnd_.get(), chunk.data(), chunk.size(), MSG_DONTWAIT);
    if (count <= 0) {
      if (count == 0 || (errno != EAGAIN && errno != EINTR)) isOpen_ = false;
      return;
    }
    bytes.insert(bytes.end(), chunk.begin(), chunk.begin() + count);
  }
}

void ChildChannel::send(std::string_view& bytes) const {
  const ssize_t count = ::send(parentEnd_.get(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (count >= 0) bytes.remove_prefix(count);
  if (count < 0 && errno != EAGAIN && errno != EINTR) bytes = {};
  if (bytes.empty()) shutdown(parentEnd_.get(), SHUT_WR);
}

void ChildChannel::wait(const ChildChannel& data, const ChildChannel& log, bool hasDataToSend,
                        int milliseconds) {
  const auto watch = [](const ChildChannel& channel, short events) {
    // poll() ignores a negative descriptor.
    return pollfd{.fd = channel.isOpen_ ? channel.parentEnd_.get() : -1, .events = events, .revents = 0};
  };
  std::array watched = {watch(data, hasDataToSend ? POLLIN | POLLOUT : POLLIN), watch(log, POLLIN)};
  ::poll(watched.data(), watched.size(), milliseconds);
}

std::string ChildExit::signalName() const {
  return strsignal(signal);
}

ChildProcess::ChildProcess(std::vector<std::string> command, ChildChannel& data, ChildChannel& log) {
  std::vector<char*> arguments(command.size() + 1);
  std::ranges::transform(command, arguments.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, data.childEnd_.get(), STDIN_FILENO);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_adddup2(&actions, log.childEnd_.get(), stream);
  // The child gets a process group of its own, so that Ctrl-C is for the host to act on and does not look
  // like a crash.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
  const int error = posix_spawn(&id_, arguments[0], &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category());
  data.childEnd_.close();
  log.childEnd_.close();
}

ChildProcess::~ChildProcess() {
  if (id_ == 0) return;
  kill(id_, SIGKILL);
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) continue;
}

void ChildProcess::limitMemory(double bytes) const {
  lowerResourceLimit(id_, RLIMIT_DATA, bytes);
}

void ChildProcess::disableCoreDumps() const {
  lowerResourceLimit(id_, RLIMIT_CORE, 0);
}

double ChildProcess::residentBytes() const {
  double allPages = 0;
  double residentPages = 0;
  std::ifstream(fmt::format("/proc/{}/statm", id_)) >> allPages >> residentPages;
  return residentPages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

std::optional<ChildExit> ChildProcess::pollExit() {
  int status = 0;
  const pid_t ended = waitpid(id_, &status, WNOHANG);
  if (ended == 0 || (ended < 0 && errno == EINTR)) return std::nullopt;
  id_ = 0;
  if (WIFSIGNALED(status))
    return ChildExit{.signal = WTERMSIG(status), .wasKilled = WTERMSIG(status) == SIGKILL};
  return ChildExit{.code = WEXITSTATUS(status)};
}

}  // namespace ssao
