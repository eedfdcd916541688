// Generates the completion scripts for bash, zsh and fish.
#include <fmt/format.h>

#include <algorithm>

#include "command.h"
#include "core/base/text.h"
#include "manual.h"

namespace ssao::app {
namespace {

bool takesPath(const Flag& flag) {
  return flag.placeholder.ends_with("FILE") || flag.placeholder == "DIR";
}

/// Returns the first sentence or clause of the flag's help. It also stops at a bracket, which zsh would take
/// for syntax.
std::string shortHelp(const Flag& flag) {
  return flag.help.substr(0, std::min(flag.help.find(". "), flag.help.find_first_of(";[")));
}

std::string otherCommandNames(std::string_view separator) {
  std::vector<std::string> names;
  for (const Command& command : commands()) names.push_back(command.name);
  names.erase(names.begin());
  return join(names, separator);
}

/// Returns the branches of a shell `case` statement, one for each command, whose bodies `describe` makes. The
/// default command is last, because its pattern matches everything.
template <typename Describe>
std::string caseBranches(const Describe& describe) {
  std::string text;
  for (auto command = commands().rbegin(); command != commands().rend(); ++command) {
    text += fmt::format("    {})\n{}      ;;\n", command + 1 == commands().rend() ? "*" : command->name,
                        describe(*command));
  }
  return text;
}

}  // namespace

std::string bashCompletion() {
  const std::string branches = caseBranches([](const Command& command) {
    std::string names;
    std::string values;
    for (const Flag& flag : command.flags) {
      names += " --" + flag.name;
      if (flag.placeholder.empty() || takesPath(flag)) continue;
      values += fmt::format("        --{}) words='{}' ;;\n", flag.name, join(flag.choices, " "));
    }
    return fmt::format("      case $previous in\n{}        *) words=; flags='{}' ;;\n      esac\n", values,
                       trim(names));
  });
  return fmt::format(R"(_ssao_render() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD-1]}} words= flags=
  case ${{COMP_WORDS[1]}} in
{}  esac
  if [[ -n $flags && $current == -* ]]; then
    words=$flags
  elif (( COMP_CWORD == 1 )); then
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -W '{}' -f -- "$current")
    return
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _ssao_render ssao-render
)",
                     branches, otherCommandNames(" "));
}

std::string zshCompletion() {
  const std::string branches = caseBranches([](const Command& command) {
    std::string text = "      flags=(\n";
    for (const Flag& flag : command.flags) {
      std::string value;
      if (!flag.placeholder.empty()) value = ":value:" + std::string(takesPath(flag) ? "_files" : " ");
      if (!flag.choices.empty()) value = ":value:(" + join(flag.choices, " ") + ")";
      const std::string rest = "[" + replaceAll(shortHelp(flag), ":", "\\:") + "]" + value;
      text += fmt::format("        {}\n", shellQuote("*--" + flag.name + rest));
      if (flag.letter != 0)
        text += fmt::format("        {}\n", shellQuote(fmt::format("-{}{}", flag.letter, rest)));
    }
    return text + "      )\n";
  });
  return fmt::format(R"(#compdef ssao-render

local -a flags
(( CURRENT == 2 )) && compadd {}
case $words[2] in
{}esac
_arguments $flags '*:file:_files'
)",
                     otherCommandNames(" "), branches);
}

std::string fishCompletion() {
  std::string text;
  const auto quote = [](const std::string& words) { return "'" + replaceAll(words, "'", "\\'") + "'"; };
  for (const Command& command : commands()) {
    const bool isDefault = &command == &commands().front();
    if (!isDefault) {
      text += fmt::format("complete -c ssao-render -n __fish_use_subcommand -a {} -d {}\n", command.name,
                          quote(command.summary));
    }
    const std::string condition = isDefault ? "not __fish_seen_subcommand_from " + otherCommandNames(" ")
                                            : "__fish_seen_subcommand_from " + command.name;
    for (const Flag& flag : command.flags) {
      text += fmt::format("complete -c ssao-render -n {} -l {}", quote(condition), flag.name);
      if (flag.letter != 0) text += fmt::format(" -s {}", flag.letter);
      if (!flag.placeholder.empty()) text += takesPath(flag) ? " -r" : " -x";
      if (!flag.choices.empty()) text += " -a " + quote(join(flag.choices, " "));
      text += " -d " + quote(shortHelp(flag)) + "\n";
    }
  }
  return text;
}

}  // namespace ssao::app
