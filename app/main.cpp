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

/// Removes the command's name from the words, if it is there.
const Command& takeCommand(std::vector<std::string>& words) {
  if (!words.empty() && words.front() == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  const auto first = std::ranges::find_if(words, [](const std::string& word) {
    return word != "--json" && word != "--quiet" && word != "--verbose" && word != "-q" && word != "-v";
  });
  if (first == words.end()) return commands().front();
  if (const Command* command = findCommand(*first)) {
    words.erase(first);
    return *command;
  }
  const bool isBareWord =
      !first->empty() && first->find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos;
  if (std::error_code ignored; isBareWord && !std::filesystem::exists(*first, ignored)) {
    std::vector<std::string> names;
    for (const Command& command : commands()) names.push_back(command.name);
    throw UsageError(
        fmt::format("'{}' is neither a file nor a command{}", *first, didYouMean(*first, names)));
  }
  const bool hasCameras = std::ranges::any_of(
      words, [](const std::string& word) { return word == "--cameras" || word.starts_with("--cameras="); });
  return hasCameras ? *findCommand("views") : commands().front();
}

ExitCode run(std::vector<std::string> words, Console& console) {
  console.mode.json = std::ranges::count(words, "--json") > 0;  // For errors in the other flags.
  const Command& command = takeCommand(words);
  const Arguments arguments(command, words);
  if (arguments.isOn("help") || arguments.isOn("version")) {
    writeStandardOutput(arguments.isOn("help") ? helpText(command) : "ssao-render " SSAO_VERSION "\n");
    return kDone;
  }
  console.mode = {arguments.isOn("json"), arguments.isOn("quiet"), arguments.isOn("verbose")};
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
