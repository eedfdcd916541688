#include "core/platform/parent_process.h"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>

namespace ssao {

void dieWithParent() {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
}

int parentProcessId() {
  return getppid();
}

void forbidOpeningFiles() {
  const rlimit none{};
  setrlimit(RLIMIT_NOFILE, &none);
}

std::string receiveFromParent() {
  std::string bytes;
  std::array<char, 1U << 16U> chunk;
  for (ssize_t count = 0; (count = ::read(STDIN_FILENO, chunk.data(), chunk.size())) != 0;) {
    if (count < 0 && errno != EINTR) _exit(1);
    if (count > 0) bytes.append(chunk.data(), count);
  }
  return bytes;
}

void sendToParent(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(STDIN_FILENO, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) _exit(1);
    if (count > 0) bytes.remove_prefix(count);
  }
}

}  // namespace ssao
