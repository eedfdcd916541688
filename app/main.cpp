// The entry point of ssao-render. It picks the command, parses its flags, runs it, and turns any failure into
// a message and an exit code.
#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "arguments.h"
#include "console.h"
#include "core/base/text.h"
#include "core/platform/write_file.h"
#include "help.h"
#include "process.h"
#include "ssao/error.h"

namespace ssao::app {
namespace {

/// Returns whether `flag` is among the words, either alone or with "=VALUE".
bool containsFlag(const std::vector<std::string>& words, const std::string& flag) {
  return std::ranges::any_of(
      words, [&](const std::string& word) { return word == flag || word.starts_with(flag + "="); });
}

/// Returns the command that the words ask for, and removes its name from them. If they name none, the command
/// is `render`, or `views` if there is a --cameras flag. "help COMMAND" means "COMMAND --help".
const Command& takeCommand(std::vector<std::string>& words) {
  if (!words.empty() && words.front() == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  // A few global flags may come before the command's name.
  const auto first = std::ranges::find_if(words, [](const std::string& word) {
    return word != "--json" && word != "--quiet" && word != "--verbose" && word != "-q" && word != "-v";
  });
  if (first == words.end()) return commands().front();
  if (const Command* command = findCommand(*first)) {
    words.erase(first);
    return *command;
  }
  // A plain word that is not a file is probably a mistyped command.
  const bool isBareWord =
      !first->empty() && first->find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos;
  if (std::error_code ignored; isBareWord && !std::filesystem::exists(*first, ignored)) {
    std::vector<std::string> names;
    for (const Command& command : commands()) names.push_back(command.name);
    throw UsageError(
        fmt::format("'{}' is neither a file nor a command{}", *first, didYouMean(*first, names)));
  }
  return containsFlag(words, "--cameras") ? *findCommand("views") : commands().front();
}

ExitCode run(std::vector<std::string> words, Console& console) {
  // --json is detected before parsing, so that an error in the other flags is reported as JSON too.
  console.mode.json = std::ranges::count(words, "--json") > 0;
  const Command& command = takeCommand(words);
  const Arguments arguments(command, words, console);
  if (arguments.isOn("help")) {
    // To the parser, -h and --help are one flag.
    writeStandardOutput(containsFlag(words, "--help") ? fullHelpText(command) : briefHelpText(command));
    return kDone;
  }
  if (arguments.isOn("version")) {
    writeStandardOutput("ssao-render " SSAO_VERSION "\n");
    return kDone;
  }
  console.mode = {
      .json = arguments.isOn("json"), .quiet = arguments.isOn("quiet"), .verbose = arguments.isOn("verbose")};
  return command.run(arguments, console);
}

ExitCode runAndReport(int argc, char** argv) {
  Console console;
  const auto fail = [&](std::string_view message, ExitCode code) {
    console.fatal(message, code);
    return code;
  };
  try {
    prepareProcess();
    ExitCode code = kDone;
    const auto failure = catchFailure([&] { code = run({argv + 1, argv + argc}, console); });
    return failure ? fail(failure->message, exitCodeForRun(failure->kind)) : code;
  } catch (const std::system_error&) {
    return fail("cannot start a thread: out of memory (ulimit -v), or at the limit of processes (ulimit -u)",
                kNoDevice);
  } catch (const std::exception& error) {
    return fail(error.what(), kNoDevice);
  }
}

}  // namespace
}  // namespace ssao::app

int main(int argc, char** argv) {
  ssao::app::endProcess(ssao::app::runAndReport(argc, argv));
}
