#include "command.h"

#include "core/settings/table.h"
#include "workflows/compare/verdict.h"

namespace ssao::app {

ExitCode exitCodeForRun(FailureKind kind) {
  if (kind == FailureKind::Usage) return kWrongUsage;
  return kind == FailureKind::Device ? kNoDevice : kFileProblem;
}

ExitCode exitCodeForItem(FailureKind kind, bool otherScenesWorked) {
  return kind == FailureKind::Scene || (kind == FailureKind::Usage && otherScenesWorked)
             ? kDifferent
             : exitCodeForRun(kind);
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
    const std::string fallback = setting.syntax.kind == ValueKind::Switch ? "" : setting.format(defaults);
    flags.push_back({setting.name, setting.syntax.placeholder, setting.help, setting.group, fallback,
                     setting.syntax.choices});
  }
  flags.push_back({"config", "FILE",
                   "Take settings from a TOML file, or from an image that ssao-render wrote", "Running"});
  return flags;
}

std::vector<Flag> toleranceFlags() {
  std::vector<Flag> flags;
  flags.reserve(kToleranceKeys.size());
  for (const ToleranceKey& key : kToleranceKeys) {
    flags.push_back({key.name, key.placeholder, key.help, "Tolerance", formatTolerance({}, key.name)});
  }
  return flags;
}

std::vector<Flag> commonFlags() {
  return {{"json", "", "Print one JSON document in place of text", "Running"},
          {"quiet", "", "Print only errors and failures", "Running", "", {}, 'q'},
          {"verbose",
           "",
           "Print details, such as the device, and where each stage ran and for how long",
           "Running",
           "",
           {},
           'v'},
          {"version", "", "Print the version", "Running"},
          {"help", "", "Print this help", "Running", "", {}, 'h'}};
}

}  // namespace ssao::app
