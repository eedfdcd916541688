#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/platform/read_file.h"

namespace ssao::exchange {

/// A program of app/helpers, and what it may take for a file.
struct Helper {
  const char* program;
  const char* formats;  ///< That it reads, for messages.
  const char* remedy;   ///< How to get it.
  double seconds;
  double secondsPerMegabyte;
  double megabytes;
  double megabytesPerMegabyte;
};

/// Runs it on a file's bytes, and gives its answer. Throws ReadError that names the cause if it is missing,
/// crashes, or passes a limit. It does not outlive the call, or the process.
FileBytes ask(const Helper& helper, const std::vector<std::string>& arguments, std::string_view bytes);

}  // namespace ssao::exchange
