// Formats the text of -h and --help. The man page and the settings reference use the same pieces.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "command.h"

namespace ssao::app {

inline constexpr const char* kExitCodeHelp =
    "0 means success. 1 means that images differ, or that some scenes of a batch, sweep or suite cannot "
    "be used. 2 means wrong usage. 3 means that a file cannot be read or written. 4 means that there is "
    "no usable OpenGL device, that a library is missing, or that memory ran out. If items fail in different "
    "ways, the highest code is returned.";

/// Returns the text of -h, which fits one screen: the usage, the common flags and a few examples.
std::string briefHelpText(const Command& command);

/// Returns the text of --help: the common flags, then every flag by group, the exit codes and all examples.
std::string fullHelpText(const Command& command);

/// Returns the words that start the command, such as "ssao-render diff", or only "ssao-render" for `render`.
std::string formatCommandName(const Command& command);

/// Returns the command with its operands, such as "ssao-render diff EXPECTED ACTUAL".
std::string formatCommandUsage(const Command& command);

/// Returns the flag as it is typed, such as "-o, --output FILE".
std::string formatFlagSyntax(const Flag& flag);

/// Returns the flag's help, followed by its default value if it has one.
std::string formatFlagHelp(const Flag& flag);

/// Sorts flags into their groups. The groups are in the order of their first flags, except that "Scene" and
/// "Running", which are needed least often, come last.
std::vector<std::pair<std::string, std::vector<Flag>>> groupFlags(const std::vector<Flag>& flags);

}  // namespace ssao::app
