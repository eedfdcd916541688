// Generates the man page, the settings reference, the table of device support and the settings JSON.
#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/base/json.h"
#include "core/settings/assignments.h"
#include "core/settings/table.h"
#include "help.h"
#include "manual.h"
#include "render/pipeline/methods.h"

namespace ssao::app {
namespace {

constexpr const char* kSettingsIntroduction =
    "A setting has the same name as a flag, as a key in a config or suite file, as a sweep axis, as a "
    "placeholder in a file name and as a JSON field. A preset overrides the defaults, a config file "
    "overrides the preset, and flags override everything else. Points and lengths are in the coordinates "
    "and units of the model's file. A length can also be a percentage of the diagonal of the model's "
    "bounding box, such as 5%.";

/// Returns the command's summary and details as one paragraph.
std::string describeCommand(const Command& command) {
  return command.summary + "." + (command.details.empty() ? "" : " " + command.details);
}

std::string escapeRoffLine(std::string_view text) {
  return "\\&" +
         replaceAll(replaceAll(replaceAll(std::string(text), "\\", "\\e"), "-", "\\-"), "'", "\\(aq") + "\n";
}

std::string roffFlags(const std::vector<Flag>& flags) {
  std::string text;
  for (const Flag& flag : flags)
    text += ".TP\n.B\n" + escapeRoffLine(formatFlagSyntax(flag)) + escapeRoffLine(formatFlagHelp(flag) + ".");
  return text;
}

std::string escapeTableCell(const std::string& text) {
  return replaceAll(text, "|", "\\|");
}

/// Returns whether `flags` has a flag with the same name, help and default value.
bool isListed(const Flag& flag, const std::vector<Flag>& flags) {
  return std::ranges::any_of(flags, [&](const Flag& other) {
    return other.name == flag.name && other.help == flag.help && other.defaultValue == flag.defaultValue;
  });
}

/// Returns the command's flags, except for those that the lists of render settings and global flags already
/// describe.
std::vector<Flag> commandSpecificFlags(const Command& command) {
  std::vector<Flag> flags = command.flags;
  std::erase_if(
      flags, [shared = settingFlags() + globalFlags()](const Flag& flag) { return isListed(flag, shared); });
  return flags;
}

std::string markdownFlags(const std::vector<Flag>& flags) {
  std::string text = "| Flag | Meaning |\n|---|---|\n";
  for (const Flag& flag : flags)
    text += fmt::format("| `{}` | {} |\n", escapeTableCell(formatFlagSyntax(flag)),
                        escapeTableCell(replaceAll(formatFlagHelp(flag), "<UDIM>", "`<UDIM>`")));
  return text;
}

/// Returns the table row that lists the flags that a preset stands for.
std::string markdownPreset(const char* name) {
  const Assignments defaults = recordedAssignments({});
  std::vector<std::string> flags;
  for (const Assignment& one : recordedAssignments(buildSettings({{"preset", name}}))) {
    if (one.name != "preset" && std::ranges::count(defaults, one) == 0) flags.push_back(formatAsFlag(one));
  }
  const Preset preset = buildSettings({{"preset", name}}).run.preset;
  const std::string samples =
      preset == Preset::Textbook
          ? ""
          : fmt::format(
                ". The default of `--samples` is {} for ssao, {} for gtao, {} for rays and {} for path.",
                methodInfo(Method::Ssao).defaultSamples(preset),
                methodInfo(Method::Gtao).defaultSamples(preset),
                methodInfo(Method::Rays).defaultSamples(preset),
                methodInfo(Method::Path).defaultSamples(preset));
  return fmt::format("| `{}` | `{}`{} |\n", name, join(flags, " "), samples);
}

Json tableToJson(const std::vector<Setting>& table, const Settings& defaults) {
  // These names must be in the order of the enumerators of ValueKind.
  constexpr std::array kKinds = {"switch", "integer", "number", "length", "choice", "tuple",
                                 "colour", "lights",  "globs",  "passes", "size",   "path",
                                 "name",   "path",    "path",   "path"};
  Json rows = Json::array();
  for (const Setting& setting : table) {
    rows.push_back({{"name", setting.name},
                    {"kind", kKinds.at(static_cast<std::size_t>(setting.syntax.kind))},
                    {"choices", setting.syntax.choices},
                    {"expected", setting.syntax.expected},
                    {"default", setting.format(defaults)},
                    {"help", setting.help},
                    {"loads", setting.stage == Stage::Load}});
  }
  return rows;
}

}  // namespace

std::string settingsJson() {
  return prettyJson({{"render", tableToJson(settingsTable(), {})},
                     {"bake", tableToJson(bakeSettingsTable(), buildBakeSettings({}))},
                     {"unwrap", tableToJson(unwrapSettingsTable(), buildUnwrapSettings({}))}});
}

std::string manPage() {
  std::string text = ".TH SSAO\\-RENDER 1 \"\" \"ssao\\-render " SSAO_VERSION
                     "\"\n.nh\n.ad l\n.SH NAME\n"
                     "ssao\\-render \\- render ambient\\-occlusion images of 3D models\n.SH SYNOPSIS\n";
  for (const Command& command : commands())
    text += escapeRoffLine(formatCommandUsage(command) + " [FLAGS]") + ".br\n";
  text += ".SH COMMANDS\n";
  for (const Command& command : commands()) {
    text += ".SS " + command.name + "\n" + escapeRoffLine(describeCommand(command)) +
            roffFlags(commandSpecificFlags(command));
  }
  text += ".SH SETTINGS\n" + escapeRoffLine(kSettingsIntroduction);
  for (const auto& [group, flags] : groupFlags(settingFlags() + globalFlags()))
    text += ".SS " + group + "\n" + roffFlags(flags);
  text += ".SH EXIT STATUS\n" + escapeRoffLine(kExitCodeHelp) + ".SH EXAMPLES\n";
  for (const Command& command : commands()) {
    for (const Example& example : command.examples)
      text += ".TP\n" + escapeRoffLine(example.purpose) + escapeRoffLine("ssao-render " + example.arguments);
  }
  return text + ".SH SEE ALSO\n" + escapeRoffLine("The full manual is installed in share/doc/ssao-render.");
}

std::string devicesMarkdown() {
  std::vector<std::string> egl;
  std::vector<std::string> cpu;
  for (const Setting& setting : settingsTable()) {
    for (const DeviceRule& rule : setting.deviceRules) {
      (rule.feature == DeviceFeature::OpenGl ? egl : cpu)
          .push_back(rule.applies != nullptr ? fmt::format("`--{}` {}", setting.name, rule.value)
                                             : "`" + setting.flagFor(rule) + "`");
    }
  }
  return fmt::format("| Only on | Settings |\n|---|---|\n| EGL | {} |\n| `cpu` | {} |\n\n", join(egl, ", "),
                     join(cpu, ", "));
}

std::string settingsMarkdown() {
  std::string text = fmt::format(
      "# Settings and flags\n\n<!-- Generated from lib/core/settings/table.cpp and app/ by ./dev docs. "
      "-->\n\n{}\n\n"
      "A switch is a flag that takes no value, such as `--ground`. To turn off a switch that a "
      "preset or a config file has turned on, write `--ground=false`. [Output and "
      "files](output.md#config-files) describes config files.\n",
      kSettingsIntroduction);
  std::string group;
  const Settings defaults;
  for (const Setting& setting : settingsTable()) {
    if (std::exchange(group, setting.group) != setting.group) {
      text += fmt::format("\n## {}\n\n| Setting | Default | Meaning | Values |\n|---|---|---|---|\n", group);
    }
    const std::string defaultValue = setting.format(defaults);
    text += fmt::format("| `--{}` | {} | {} | {} |\n", setting.name,
                        defaultValue.empty() ? "none" : "`" + defaultValue + "`",
                        escapeTableCell(setting.help), escapeTableCell(setting.syntax.expected));
  }
  text += "\n## Presets\n\n| Preset | Stands for |\n|---|---|\n";
  for (const char* name : {"draft", "final", "studio", "photo", "drawing", "textbook"})
    text += markdownPreset(name);
  text +=
      "\n## Commands\n\n`render`, `check`, `sweep`, `views` and `info` accept all the settings "
      "above, except that `views` places its own cameras and so refuses `--pose`, and `--camera` unless a "
      "clip plays. `bake` and "
      "`unwrap` accept the settings that are listed under them, and also "
      "`--up`, `--normals`, `--exclude`, `--plate`, `--tessellation`, `--asset-root` and "
      "`--strict`. `bake` also accepts `--seed`, `--ground`, `--variant`, `--texture-alpha` and "
      "`--environment-rotation`. All of these commands can read settings from `--config "
      "FILE`.\n\nEvery command accepts the following flags:\n\n" +
      markdownFlags(globalFlags());
  for (const Command& command : commands()) {
    text += fmt::format("\n### `{}`\n\n{}\n", formatCommandUsage(command), describeCommand(command));
    if (!commandSpecificFlags(command).empty()) text += "\n" + markdownFlags(commandSpecificFlags(command));
  }
  return text +
         fmt::format("\n## Exit codes\n\n{} [JSON and exit codes](json.md#exit-codes) has the details.\n",
                     kExitCodeHelp);
}

}  // namespace ssao::app
