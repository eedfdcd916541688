#include "help.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "core/base/text.h"

namespace ssao::app {
namespace {

constexpr std::size_t kHelpWidth = 100;       ///< The column at which --help wraps its text.
constexpr std::size_t kHelpIndent = 30;       ///< The column at which --help starts a description.
constexpr std::size_t kBriefHelpIndent = 24;  ///< The column at which a common flag's brief starts.
constexpr std::size_t kBriefHelpExamples = 3;

/// Returns `label`, followed by `text` wrapped into a column that starts at `indent`. A label that reaches
/// that column gets a line of its own.
std::string formatParagraph(std::string label, std::string_view text, std::size_t indent) {
  std::string finishedLines;
  if (label.size() >= indent && !label.empty()) finishedLines = std::exchange(label, "") + "\n";
  std::string line = fmt::format("{:<{}}", label, indent);
  for (const std::string_view word : split(text, ' ')) {
    if (line.size() > indent && line.size() + 1 + word.size() > kHelpWidth) {
      finishedLines += std::exchange(line, std::string(indent, ' ')) + "\n";
    }
    line.append(line.size() > indent ? " " : "").append(word);
  }
  return finishedLines + line + "\n";
}

bool isDefaultCommand(const Command& command) {
  return command.name == commands().front().name;
}

std::string formatSummaryAndUsage(const Command& command) {
  return fmt::format("{}.\nUsage: {} [FLAGS]\n", command.summary, formatCommandUsage(command));
}

std::string formatCommonFlags(const Command& command) {
  std::string text = "\nCommon flags:\n";
  for (const CommonFlag& common : command.commonFlags) {
    const auto found = std::ranges::find(command.flags, common.name, &Flag::name);
    if (found == command.flags.end()) throw std::logic_error("a common flag does not exist: " + common.name);
    Flag flag = *found;
    if (!common.placeholder.empty()) flag.placeholder = common.placeholder;
    text += formatParagraph("  " + formatFlagSyntax(flag), common.brief, kBriefHelpIndent);
  }
  return text;
}

std::string formatExamples(const Command& command, std::size_t maxCount) {
  std::string text = "\nExamples:\n";
  for (std::size_t i = 0; i < std::min(maxCount, command.examples.size()); ++i)
    text +=
        fmt::format("  # {}\n  ssao-render {}\n", command.examples[i].purpose, command.examples[i].arguments);
  return text;
}

}  // namespace

std::string formatCommandName(const Command& command) {
  return isDefaultCommand(command) ? "ssao-render" : "ssao-render " + command.name;
}

std::string formatCommandUsage(const Command& command) {
  return std::string(trim(fmt::format("{} {}", formatCommandName(command), command.operands)));
}

std::string formatFlagSyntax(const Flag& flag) {
  const std::string letter = flag.letter != 0 ? fmt::format("-{}, ", flag.letter) : "";
  return std::string(trim(fmt::format("{}--{} {}", letter, flag.name, flag.placeholder)));
}

std::string formatFlagHelp(const Flag& flag) {
  return flag.defaultValue.empty() ? flag.help
                                   : fmt::format("{} (default: {})", flag.help, flag.defaultValue);
}

std::vector<std::pair<std::string, std::vector<Flag>>> groupFlags(const std::vector<Flag>& flags) {
  std::vector<std::pair<std::string, std::vector<Flag>>> groups;
  for (const Flag& flag : flags) {
    auto group = std::ranges::find_if(groups, [&](const auto& one) { return one.first == flag.group; });
    if (group == groups.end()) group = groups.insert(group, {flag.group, {}});
    group->second.push_back(flag);
  }
  for (const char* name : {"Scene", "Running"})
    std::stable_partition(groups.begin(), groups.end(),
                          [&](const auto& group) { return group.first != name; });
  return groups;
}

std::string briefHelpText(const Command& command) {
  std::vector<std::string> otherNames;
  for (const Command& other : commands()) {
    if (other.name != command.name) otherNames.push_back(other.name);
  }
  return formatSummaryAndUsage(command) + formatCommonFlags(command) +
         formatExamples(command, kBriefHelpExamples) +
         fmt::format("\nOther commands: {}.\n'{} --help' lists every flag. Each command has its own -h.\n",
                     join(otherNames, ", "), formatCommandName(command));
}

std::string fullHelpText(const Command& command) {
  std::string text = formatSummaryAndUsage(command);
  if (!command.details.empty()) text += "\n" + formatParagraph("", command.details, 0);
  text += formatCommonFlags(command);
  if (isDefaultCommand(command)) {
    text += "\nOther commands, each with its own -h and --help:\n";
    for (const Command& other : commands()) {
      if (other.name != command.name)
        text +=
            formatParagraph(fmt::format("  {} {}", other.name, other.operands), other.summary, kHelpIndent);
    }
  }
  for (const auto& [group, flags] : groupFlags(command.flags)) {
    text += fmt::format("\n{}:\n", group);
    for (const Flag& flag : flags)
      text += formatParagraph("  " + formatFlagSyntax(flag), formatFlagHelp(flag), kHelpIndent);
  }
  return text + "\nExit codes:\n" + formatParagraph("", kExitCodeHelp, 2) +
         formatExamples(command, command.examples.size());
}

}  // namespace ssao::app
