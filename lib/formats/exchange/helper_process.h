// Runs a helper process on one file, within limits on time and memory.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/platform/read_file.h"

namespace ssao::exchange {

/// One of the programs in app/helpers, with its limits. Each limit is a base plus an amount for each megabyte
/// of the file.
struct HelperProgram {
  const char* program;
  const char* formats;      ///< The names of the formats that it reads, for messages.
  const char* installHint;  ///< Tells the user how to install it.
  double baseSeconds;
  double secondsPerMegabyte;
  double baseMegabytes;
  double megabytesPerMegabyte;
};

/// Runs a helper on the bytes of a file, and returns its response. Throws a ReadError that names the cause if
/// the helper is missing, crashes or exceeds a limit. The helper outlives neither this call nor this process.
FileBytes runHelper(const HelperProgram& helper, const std::vector<std::string>& arguments,
                    std::string_view bytes);

}  // namespace ssao::exchange
