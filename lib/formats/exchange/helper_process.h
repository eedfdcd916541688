#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/platform/read_file.h"

namespace ssao::exchange {

/// A program of app/helpers, and what it may take for a file.
struct HelperProgram {
  const char* program;
  const char* formats;      ///< That it reads, for messages.
  const char* installHint;  ///< How to get it.
  double baseSeconds;
  double secondsPerMegabyte;
  double baseMegabytes;
  double megabytesPerMegabyte;
};

/// Runs it on a file's bytes, and gives its answer. Throws ReadError that names the cause if it is missing,
/// crashes, or passes a limit. It does not outlive the call, or the process.
FileBytes runHelper(const HelperProgram& helper, const std::vector<std::string>& arguments,
                    std::string_view bytes);

}  // namespace ssao::exchange
