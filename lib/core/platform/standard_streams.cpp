#include "core/platform/standard_streams.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>

#include "core/platform/file_status.h"

namespace ssao {

bool isStandardOutputTerminal() {
  return ::isatty(STDOUT_FILENO) != 0;
}

bool isStandardErrorTerminal() {
  return ::isatty(STDERR_FILENO) != 0;
}

bool isTerminalFile(const std::filesystem::path& file) {
  if (std::error_code ignored; !std::filesystem::is_character_file(file, ignored)) return false;
  const Descriptor device(::open(file.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  return ::isatty(device.get()) != 0;
}

bool isSameFileAsStandardOutput(const std::filesystem::path& file) {
  struct stat output {};
  struct stat named {};
  return ::fstat(STDOUT_FILENO, &output) == 0 && ::stat(file.c_str(), &named) == 0 &&
         output.st_dev == named.st_dev && output.st_ino == named.st_ino;
}

void reopenClosedStandardStreams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(stream, F_GETFD) < 0) ::open(kNullDevice, O_RDWR);
  }
}

MutedStandardError::MutedStandardError(bool mute) {
  if (!mute) return;
  original_ = Descriptor(::fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0));
  const Descriptor nowhere(::open(kNullDevice, O_WRONLY | O_CLOEXEC));
  if (original_ && nowhere) ::dup2(nowhere.get(), STDERR_FILENO);
}

MutedStandardError::~MutedStandardError() {
  if (original_) ::dup2(original_.get(), STDERR_FILENO);
}

}  // namespace ssao
