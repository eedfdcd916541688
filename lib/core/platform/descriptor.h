#pragma once

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace ssao {

/// Owns a POSIX file descriptor; a negative one stands for a failed open().
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  [[nodiscard]] int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

  /// False if the system reports a late write error, as network file systems do.
  bool close() { return number_ < 0 || ::close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

/// After a failed read or write: whether to try it again. A parent such as Node.js may have left a pipe
/// non-blocking, so this waits until the descriptor is ready for `event`.
inline bool awaitRetry(int descriptor, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd wanted{descriptor, event, 0};
  return ::poll(&wanted, 1, -1) >= 0 || errno == EINTR;
}

}  // namespace ssao
