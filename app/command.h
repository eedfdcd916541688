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

/// Of a run that ended with this failure.
ExitCode exitCodeForRun(FailureKind kind);

/// Of a run that went on after one of its items failed: the same, unless the item's own scene was to blame.
/// So it is for a camera that does not suit it, if the same settings worked for other scenes.
ExitCode exitCodeForItem(FailureKind kind, bool otherScenesWorked = false);

/// Parsing, help, the man page and the completions all read these.
struct Flag {
  std::string name;
  std::string placeholder;  ///< Empty for a switch.
  std::string help;
  std::string group;
  std::string defaultValue = {};  ///< The default, as text.
  std::vector<std::string> choices = {};
  char letter = 0;
};

struct Example {
  std::string purpose;
  std::string arguments;
};

struct Command {
  std::string name;
  std::string operands;
  std::string summary;
  std::vector<Flag> flags;
  std::vector<Example> examples;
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

/// The default command comes first.
const std::vector<Command>& commands();

/// Null if there is none.
const Command* findCommand(std::string_view name);

std::vector<Flag> operator+(std::vector<Flag> first, const std::vector<Flag>& second);

/// One for each row of the settings table, and --config.
std::vector<Flag> settingFlags(const std::vector<Setting>& table = settingsTable(),
                               const Settings& defaults = {});

std::vector<Flag> toleranceFlags();

/// Those that every command has.
std::vector<Flag> commonFlags();

}  // namespace ssao::app
