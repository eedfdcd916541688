// Ownership of file descriptors, and the retrying of interrupted reads and writes.
#pragma once

#include <utility>

namespace ssao {

/// Owns a POSIX file descriptor. A negative number stands for no file, as after a failed open().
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

  /// Closes the descriptor. Returns false if the system reports a late write error, as network file systems
  /// do.
  bool close();

 private:
  int number_;
};

enum class IoDirection { Read, Write };

/// Returns whether the read or write that has just failed should be tried again, judging by errno. A parent
/// such as Node.js may have left a pipe non-blocking, so this function waits until the descriptor is ready.
bool awaitRetry(int descriptor, IoDirection direction);

}  // namespace ssao
