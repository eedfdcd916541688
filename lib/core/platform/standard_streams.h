// Standard input, output and error: what they are connected to, and how a program redirects them.
#pragma once

#include <filesystem>

#include "core/platform/descriptor.h"

namespace ssao {

bool isStandardOutputTerminal();
bool isStandardErrorTerminal();

/// Returns whether `file` names a terminal, as /dev/tty does.
bool isTerminalFile(const std::filesystem::path& file);

/// Returns whether `file` is the file that standard output goes to, under any name, such as /dev/stdout.
bool isSameFileAsStandardOutput(const std::filesystem::path& file);

/// Connects each closed standard stream to the null device. Otherwise the next file to be opened would take
/// the stream's number, and would receive whatever is printed.
void reopenClosedStandardStreams();

/// Silences standard error for as long as the object lives, if `mute` is true. OpenGL drivers print warnings
/// there as they start, even when all goes well. It affects the whole process, so only a program should use
/// it.
class MutedStandardError {
 public:
  explicit MutedStandardError(bool mute);
  MutedStandardError(const MutedStandardError&) = delete;
  MutedStandardError& operator=(const MutedStandardError&) = delete;
  ~MutedStandardError();

 private:
  Descriptor original_;
};

}  // namespace ssao
