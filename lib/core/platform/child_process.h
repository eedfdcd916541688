// Starts a helper program, exchanges bytes with it, and limits its memory. parent_process.h is the other
// side.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/buffer.h"
#include "core/platform/descriptor.h"

namespace ssao {

int currentProcessId();

/// A pair of connected sockets, with one end for this process and one for a child. Sending and receiving
/// never block.
class ChildChannel {
 public:
  /// Throws std::system_error if the sockets cannot be made.
  ChildChannel();

  /// Returns false once receive() has found that the child has closed its end.
  [[nodiscard]] bool isOpen() const { return isOpen_; }

  /// Appends what has arrived to `bytes`.
  void receive(Buffer<char>& bytes);

  /// Sends as much as the socket takes, and removes that from the front of `bytes`. If the child has stopped
  /// reading, the rest is dropped. Once `bytes` is empty, the child sees the end of its input.
  void send(std::string_view& bytes) const;

  /// Waits for at most `milliseconds` until either channel has something to receive or, with `hasDataToSend`,
  /// until `data` can take more.
  static void wait(const ChildChannel& data, const ChildChannel& log, bool hasDataToSend, int milliseconds);

 private:
  friend class ChildProcess;

  Descriptor parentEnd_;
  Descriptor childEnd_;
  bool isOpen_ = true;
};

/// How a child process ended.
struct ChildExit {
  int code = 0;            ///< The exit code, if the child ended by itself.
  int signal = 0;          ///< The signal that ended the child, or 0 if there was none.
  bool wasKilled = false;  ///< Whether that signal was SIGKILL, which the system sends when memory runs out.

  /// Returns the system's name for the signal, such as "Segmentation fault".
  [[nodiscard]] std::string signalName() const;
};

/// A running program. The destructor kills it if it has not ended.
class ChildProcess {
 public:
  /// Starts `command`, whose first word is the program's path. Its standard input is `data`, which carries
  /// bytes in both directions, and its standard output and error go to `log`. Throws std::system_error.
  ChildProcess(std::vector<std::string> command, ChildChannel& data, ChildChannel& log);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Limits the memory that the child may allocate, to no more than this process's own limit.
  void limitMemory(double bytes) const;

  void disableCoreDumps() const;

  /// Returns the memory that the child holds now, or 0 if the system does not say.
  [[nodiscard]] double residentBytes() const;

  /// Returns how the child ended, or nothing while it runs. If the host program reaps its children itself,
  /// every end looks like exit code 0.
  std::optional<ChildExit> pollExit();

 private:
  int id_ = 0;  ///< The process id, or 0 once the child has been reaped.
};

}  // namespace ssao
