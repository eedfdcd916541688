// Describes the program's commands and their flags. The argument parser, the help, the man page and the shell
// completions all read these descriptions. Each command is defined in the source file of its name.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/base/failure.h"
#include "core/settings/settings.h"
#include "core/settings/table.h"

namespace ssao::app {

class Arguments;
class Console;

enum ExitCode { kDone = 0, kDifferent = 1, kWrongUsage = 2, kFileProblem = 3, kNoDevice = 4 };

/// Returns the exit code of a run that ended with this kind of failure.
ExitCode exitCodeForRun(FailureKind kind);

/// Returns the exit code of a run that continued after one of its items failed. That is kDifferent if the
/// item's own scene was at fault, and otherwise the code of exitCodeForRun(). A usage error, such as a camera
/// that the scene lacks, counts as the scene's fault if the same settings worked for other scenes.
ExitCode exitCodeForItem(FailureKind kind, bool otherScenesWorked = false);

/// One flag of a command.
struct Flag {
  std::string name;              ///< The name without its dashes.
  std::string placeholder = {};  ///< Stands for the value in the help. It is empty for a switch.
  /// Sentences for --help, with no final full stop. Shell completions show only the first one.
  std::string help;
  std::string group;                      ///< The heading under which --help lists the flag.
  std::string defaultValue = {};          ///< The default as the help shows it, or empty to show none.
  std::vector<std::string> choices = {};  ///< The values that shell completions offer.
  char letter = 0;                        ///< The short form, such as 'o' for -o, or 0 if there is none.
};

/// One of the few flags that most runs of a command use. -h lists only these, and --help lists them first.
struct CommonFlag {
  std::string name;              ///< The name of one of the command's flags.
  std::string brief;             ///< A description that fits the rest of an 80-column line.
  std::string placeholder = {};  ///< Replaces the flag's own placeholder if that is too long for -h.
};

/// A command line for the help and the man page.
struct Example {
  std::string purpose;
  std::string arguments;  ///< Everything after "ssao-render".
};

/// A command such as `render` or `diff`. Its -h text must fit 24 lines of 80 columns, which a test checks.
struct Command {
  std::string name;
  std::string operands;      ///< The positional arguments as the usage line shows them, such as "SCENE...".
  std::string summary;       ///< One line, with no final full stop.
  std::string details = {};  ///< Further sentences for --help and the manual, with their full stops.
  std::vector<Flag> flags;
  std::vector<CommonFlag> commonFlags;
  std::vector<Example> examples;  ///< -h shows only the first three.
  ExitCode (*run)(const Arguments&, Console&);
};

Command renderCommand();
Command diffCommand();
Command checkCommand();
Command sweepCommand();
Command bakeCommand();
Command unwrapCommand();
Command viewsCommand();
Command infoCommand();
Command devicesCommand();

/// Returns all commands. The first is `render`, which runs if the command line names none.
const std::vector<Command>& commands();

/// Returns the command of this name, or null if there is none.
const Command* findCommand(std::string_view name);

/// Concatenates two lists of flags.
std::vector<Flag> operator+(std::vector<Flag> first, const std::vector<Flag>& second);

/// Returns a flag for each row of `table`, and --config. The help shows the values in `defaults`.
std::vector<Flag> settingFlags(const std::vector<Setting>& table = settingsTable(),
                               const Settings& defaults = {});

/// Returns the flags that say how much two images may differ.
std::vector<Flag> toleranceFlags();

/// Returns the flags that every command has, such as --json and --help.
std::vector<Flag> globalFlags();

}  // namespace ssao::app
