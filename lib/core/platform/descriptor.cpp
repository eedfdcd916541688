#include "core/platform/descriptor.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>

namespace ssao {

bool Descriptor::close() {
  return number_ < 0 || ::close(std::exchange(number_, -1)) == 0;
}

bool awaitRetry(int descriptor, IoDirection direction) {
  if (errno != EAGAIN) return errno == EINTR;
  const short event = direction == IoDirection::Read ? POLLIN : POLLOUT;
  pollfd wanted{.fd = descriptor, .events = event, .revents = 0};
  return ::poll(&wanted, 1, -1) >= 0 || errno == EINTR;
}

}  // namespace ssao
