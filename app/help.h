#pragma once

#include <string>
#include <utility>
#include <vector>

#include "command.h"

namespace ssao::app {

inline constexpr const char* kExitCodeHelp =
    "0 done; 1 images differ, or some scenes of a batch, sweep or suite cannot be used; 2 wrong usage; 3 a "
    "file "
    "cannot be read or written; 4 no usable OpenGL device, or out of memory. Where items fail in different "
    "ways, "
    "the highest code counts.";

std::string helpText(const Command& command);

/// "ssao-render diff EXPECTED ACTUAL".
std::string formatCommandUsage(const Command& command);

/// "-o, --output FILE".
std::string formatFlagSyntax(const Flag& flag);

/// The help, with the default after it.
std::string formatFlagHelp(const Flag& flag);

/// In the order of each group's first flag.
std::vector<std::pair<std::string, std::vector<Flag>>> groupFlags(const std::vector<Flag>& flags);

}  // namespace ssao::app
