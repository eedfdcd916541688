#include "help.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/text.h"

namespace ssao::app {
namespace {

constexpr std::size_t kWidth = 100;
constexpr std::size_t kIndent = 30;

/// `lead`, then the text wrapped into a column.
std::string paragraph(std::string lead, std::string_view text, std::size_t indent) {
  std::string done;
  if (lead.size() >= indent && !lead.empty()) done = std::exchange(lead, "") + "\n";
  std::string line = fmt::format("{:<{}}", lead, indent);
  for (const std::string_view word : split(text, ' ')) {
    if (line.size() > indent && line.size() + 1 + word.size() > kWidth) {
      done += std::exchange(line, std::string(indent, ' ')) + "\n";
    }
    line.append(line.size() > indent ? " " : "").append(word);
  }
  return done + line + "\n";
}

}  // namespace

std::string formatCommandUsage(const Command& command) {
  const bool isDefault = command.name == commands().front().name;
  return std::string(
      trim(fmt::format("ssao-render {}{}", isDefault ? "" : command.name + " ", command.operands)));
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
  return groups;
}

std::string helpText(const Command& command) {
  std::string text = fmt::format("{}.\n\nUsage: {} [FLAGS]\n", command.summary, formatCommandUsage(command));
  if (command.name == commands().front().name) {
    text += "\nOther commands, each with its own --help:\n";
    for (const Command& other : commands()) {
      if (other.name != command.name)
        text += paragraph(fmt::format("  {} {}", other.name, other.operands), other.summary, kIndent);
    }
  }
  for (const auto& [group, flags] : groupFlags(command.flags)) {
    text += fmt::format("\n{}:\n", group);
    for (const Flag& flag : flags)
      text += paragraph("  " + formatFlagSyntax(flag), formatFlagHelp(flag), kIndent);
  }
  text += "\nExit codes:\n" + paragraph("", kExitCodeHelp, 2) + "\nExamples:\n";
  for (const Example& example : command.examples)
    text += fmt::format("  # {}\n  ssao-render {}\n", example.purpose, example.arguments);
  return text;
}

}  // namespace ssao::app
