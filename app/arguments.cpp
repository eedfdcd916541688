#include "arguments.h"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>
#include <set>
#include <string_view>

#include "console.h"
#include "core/base/text.h"
#include "core/settings/table.h"
#include "engine/render_config.h"
#include "help.h"
#include "render/pipeline/devices.h"
#include "ssao/error.h"
#include "workflows/compare/verdict.h"

namespace ssao::app {
namespace {

/// A flag that this program lacks but that users are likely to try, and what they should type instead.
struct FlagSynonym {
  std::string_view word;
  std::string_view flag;
  std::string_view value = {};
};

constexpr auto kFlagSynonyms = std::to_array<FlagSynonym>({{"width", "size"},
                                                           {"height", "size"},
                                                           {"resolution", "size"},
                                                           {"cpu", "device", "cpu"},
                                                           {"transparent", "background", "transparent"},
                                                           {"inside", "eye", "inside"}});

bool hasFlag(const Command& command, std::string_view name) {
  return std::ranges::any_of(command.flags, [&](const Flag& flag) { return flag.name == name; });
}

/// Returns what a user may have meant by `--word`, if the word is a known synonym or is a value of one of the
/// command's flags. For "depth", that is "--pass depth".
std::vector<std::string> findFlagAlternatives(const Command& command, const std::string& word) {
  for (const FlagSynonym& synonym : kFlagSynonyms) {
    if (synonym.word == word && hasFlag(command, synonym.flag))
      return {fmt::format("--{}{}{}", synonym.flag, synonym.value.empty() ? "" : " ", synonym.value)};
  }
  // Too many flags accept these words for the word to point to any one of them.
  if (word == "auto" || word == "none") return {};
  std::vector<std::string> alternatives;
  for (const Flag& flag : command.flags) {
    if (std::ranges::count(flag.choices, word) > 0)
      alternatives.push_back(fmt::format("--{} {}", flag.name, word));
  }
  // `--shadow` is more likely to mean `--shadows` than `--ground-style shadow`.
  if (!alternatives.empty() && hasFlag(command, word + "s"))
    alternatives.insert(alternatives.begin(), "--" + word + "s");
  return alternatives;
}

/// Returns the advice that follows "unknown flag '...'" in the error message.
std::string adviseOnUnknownFlag(const Command& command, const std::string& typed) {
  if (typed.starts_with("--")) {
    const std::vector<std::string> alternatives = findFlagAlternatives(command, typed.substr(2));
    if (!alternatives.empty()) return fmt::format("; did you mean '{}'?", join(alternatives, "' or '"));
  }
  std::vector<std::string> names;
  names.reserve(command.flags.size());
  for (const Flag& flag : command.flags) names.push_back("--" + flag.name);
  if (std::string correction = didYouMean(typed, names); !correction.empty()) return correction;
  return fmt::format("; '{} --help' lists the flags", formatCommandName(command));
}

[[noreturn]] void throwUnknownFlag(const Command& command, const std::string& word) {
  const std::string typed = word.substr(0, word.find('='));
  std::set<std::string> owners;
  for (const Command& other : commands()) {
    if (typed.starts_with("--") && hasFlag(other, typed.substr(2)))
      owners.insert(fmt::format("'ssao-render {}'", other.name));
  }
  if (!owners.empty()) {
    const std::string others = join({owners.begin(), std::prev(owners.end())}, ", ");
    throw UsageError(fmt::format("'{}' is a flag of {}{}, not of {}", typed,
                                 others.empty() ? "" : others + " and ", *owners.rbegin(), command.name));
  }
  throw UsageError(fmt::format("unknown flag '{}'{}", typed, adviseOnUnknownFlag(command, typed)));
}

}  // namespace

Arguments::Arguments(const Command& command, std::vector<std::string> words, Console& console)
    : console_(console) {
  CLI::App parser;
  parser.set_help_flag();  // Removes CLI11's own --help.
  parser.allow_extras();
  std::vector<const CLI::Option*> options;
  for (const Flag& flag : command.flags) {
    const std::string names = (flag.letter != 0 ? fmt::format("-{},--", flag.letter) : "--") + flag.name;
    CLI::Option* option = flag.placeholder.empty() ? parser.add_flag(names) : parser.add_option(names);
    options.push_back(option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll));
    // CLI11 would take the word after "--flag=" as the flag's value.
    if (std::ranges::count(words, "--" + flag.name + "=") > 0) {
      throw UsageError(fmt::format("--{} needs a value, and it is empty", flag.name));
    }
  }

  const auto endOfFlags = std::find(words.begin(), words.end(), "--");
  try {
    // CLI11 expects the words in reverse order.
    parser.parse(std::vector<std::string>(std::make_reverse_iterator(endOfFlags), words.rend()));
  } catch (const CLI::ArgumentMismatch&) {
    throw UsageError(fmt::format("{} needs a value", *std::prev(endOfFlags)));
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  for (const std::string& word : parser.remaining()) {
    if (word.size() > 1 && word.front() == '-') throwUnknownFlag(command, word);
    if ((word == "true" || word == "false") && !std::filesystem::exists(word)) {
      throw UsageError(fmt::format("a switch takes its value after '=', as in --ground={}", word));
    }
    operands_.emplace_back(word);
  }
  if (endOfFlags != words.end()) operands_.insert(operands_.end(), endOfFlags + 1, words.end());

  for (std::size_t i = 0; i < options.size(); ++i) {
    const std::vector<std::string>& given = options[i]->results();
    if (std::ranges::count(given, "") > 0) {
      throw UsageError(fmt::format("--{} needs a value, and it is empty", command.flags[i].name));
    }
    values_[command.flags[i].name] = given;
  }
}

std::vector<std::string> Arguments::values(const std::string& flag) const {
  const auto found = values_.find(flag);
  return found != values_.end() ? found->second : std::vector<std::string>();
}

std::optional<std::string> Arguments::value(const std::string& flag) const {
  const std::vector<std::string> all = values(flag);
  return all.empty() ? std::nullopt : std::optional(all.back());
}

bool Arguments::isOn(const std::string& flag) const {
  return syntax::onOff().read(flag, value(flag).value_or("false"));
}

std::vector<std::filesystem::path> Arguments::configFiles() const {
  const std::vector<std::string> names = values("config");
  return {names.begin(), names.end()};
}

Assignments Arguments::assignments(const std::vector<Setting>& table) const {
  Assignments flags;
  for (const Setting& setting : table) {
    std::vector<std::string> given = values(setting.name);
    // Repeating --light, --exclude or --pass builds a list. For any other flag, the last value wins.
    if (given.size() > 1 && setting.syntax.kind == ValueKind::Lights)
      given = {join(given, {&kLightSeparator, 1})};
    if (given.size() > 1 && setting.syntax.kind == ValueKind::Globs)
      given = {join(given, {&kGlobSeparator, 1})};
    if (given.size() > 1 && setting.syntax.kind == ValueKind::Passes) given = {join(given, ",")};
    // A folder that really has the name of a keyword is still meant as a folder.
    if (std::error_code ignored; setting.syntax.kind == ValueKind::ShaderFolder && !given.empty() &&
                                 !namesPath({setting.name, given.back()}) &&
                                 std::filesystem::is_directory(given.back(), ignored))
      given.back().insert(0, "./");
    for (const std::string& text : given) {
      Settings scratch;
      setting.parse(scratch, text);
      flags.push_back({setting.name, text});
    }
  }
  flags = flags + shaderParameters();
  const bool isOnCpuDevice = namesCpuDevice(value("device").value_or(""));
  const ConfigUse use = {.hasOpenGl = !isOnCpuDevice,
                         .choosesShaders = value("shader-dir") || &table != &settingsTable()};
  Assignments configs;
  std::vector<std::string> warnings;
  for (const std::filesystem::path& file : configFiles())
    configs = configs + readRenderConfig(file, use, warnings);
  for (const std::string& warning : warnings) console_.warning(warning);
  // The cpu device has no choice of back end, so --device cpu overrides a config file's `backend`.
  if (isOnCpuDevice) configs.push_back({"backend", "auto"});
  return configs + flags;
}

Assignments Arguments::shaderParameters() const {
  Assignments parameters;
  for (const std::string prefix : {kUniformPrefix, kDefinePrefix}) {
    for (const std::string& text : values(prefix)) {
      const std::size_t equals = text.find('=');
      if (equals == std::string::npos && prefix == kUniformPrefix)
        throw UsageError(fmt::format("--uniform must be NAME=VALUE, such as strength=1.5, not '{}'", text));
      parameters.push_back({fmt::format("{}.{}", prefix, trim(std::string_view(text).substr(0, equals))),
                            equals == std::string::npos ? "1" : text.substr(equals + 1)});
      checkAssignment(parameters.back());
    }
  }
  return parameters;
}

ComparisonRules Arguments::comparisonRules(ComparisonRules base) const {
  for (const ToleranceKey& key : kToleranceKeys) {
    for (const std::string& given : values(key.name)) setComparisonRule(base, key.name, given);
  }
  return base;
}

}  // namespace ssao::app
