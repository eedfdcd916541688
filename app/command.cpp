#include "command.h"

#include "core/settings/table.h"
#include "workflows/compare/verdict.h"

namespace ssao::app {

ExitCode exitCodeForRun(FailureKind kind) {
  if (kind == FailureKind::Usage) return kWrongUsage;
  return kind == FailureKind::Device ? kNoDevice : kFileProblem;
}

ExitCode exitCodeForItem(FailureKind kind, bool otherScenesWorked) {
  const bool sceneIsAtFault = kind == FailureKind::Scene || (kind == FailureKind::Usage && otherScenesWorked);
  return sceneIsAtFault ? kDifferent : exitCodeForRun(kind);
}

const std::vector<Command>& commands() {
  static const std::vector<Command> kCommands = {renderCommand(), diffCommand(), checkCommand(),
                                                 sweepCommand(),  bakeCommand(), unwrapCommand(),
                                                 viewsCommand(),  infoCommand(), devicesCommand()};
  return kCommands;
}

const Command* findCommand(std::string_view name) {
  for (const Command& command : commands()) {
    if (command.name == name) return &command;
  }
  return nullptr;
}

std::vector<Flag> operator+(std::vector<Flag> first, const std::vector<Flag>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::vector<Flag> settingFlags(const std::vector<Setting>& table, const Settings& defaults) {
  std::vector<Flag> flags;
  for (const Setting& setting : table) {
    const bool isSwitch = setting.syntax.kind == ValueKind::Switch;
    flags.push_back({.name = setting.name,
                     .placeholder = setting.syntax.placeholder,
                     .help = setting.help,
                     .group = setting.group,
                     .defaultValue = isSwitch ? "" : setting.format(defaults),
                     .choices = setting.syntax.choices});
  }
  if (&table == &settingsTable()) {
    flags.push_back({.name = kUniformPrefix,
                     .placeholder = "NAME=VALUE",
                     .help =
                         "Set a uniform of your own shaders to a number, to numbers separated by commas, or "
                         "to a provided input such as gPosition. Repeat it for several uniforms",
                     .group = "Shaders"});
    flags.push_back({.name = kDefinePrefix,
                     .placeholder = "NAME=VALUE",
                     .help = "Define a macro in your own shaders. Without a value, it is 1. Repeat it for "
                             "several macros",
                     .group = "Shaders"});
  }
  flags.push_back({.name = "config",
                   .placeholder = "FILE",
                   .help = "Read settings from a TOML file, or from an image that ssao-render wrote",
                   .group = "Running"});
  return flags;
}

std::vector<Flag> toleranceFlags() {
  std::vector<Flag> flags;
  flags.reserve(kToleranceKeys.size());
  for (const ToleranceKey& key : kToleranceKeys) {
    flags.push_back({.name = key.name,
                     .placeholder = key.placeholder,
                     .help = key.help,
                     .group = "Tolerance",
                     .defaultValue = formatTolerance({}, key.name)});
  }
  return flags;
}

std::vector<Flag> globalFlags() {
  return {{.name = "json", .help = "Print one JSON document in place of the text output", .group = "Running"},
          {.name = "quiet", .help = "Print only errors and failures", .group = "Running", .letter = 'q'},
          {.name = "verbose",
           .help = "Print details such as the device, where each stage ran and how long it took",
           .group = "Running",
           .letter = 'v'},
          {.name = "version", .help = "Print the version", .group = "Running"},
          {.name = "help",
           .help = "Print the help. -h gives a short summary, and --help lists every flag",
           .group = "Running",
           .letter = 'h'}};
}

}  // namespace ssao::app
