#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "rendering.h"
#include "ssao/error.h"
#include "workflows/batch/output_guard.h"
#include "workflows/check/report.h"
#include "workflows/compare/verdict.h"

namespace ssao::app {
namespace {

/// The flags of these names as they were given.
std::string formatGivenFlags(const Arguments& arguments, const std::vector<std::string>& names) {
  std::string words;
  for (const std::string& name : names) {
    for (const std::string& value : arguments.values(name))
      words += fmt::format(" --{}={}", name, shellQuote(value));
  }
  return words;
}

/// With the flags that have a say in the pictures or the verdict.
std::string formatRerunCommand(const Arguments& arguments) {
  std::vector<std::string> names;
  for (const Flag& flag : toleranceFlags() + renderingFlags()) {
    if (flag.group != "Running" || !flag.placeholder.empty()) names.push_back(flag.name);
  }
  return "ssao-render check " + shellQuote(arguments.operands()[0].string()) +
         formatGivenFlags(arguments, names);
}

void printResult(const CheckResult& result, Console& console) {
  const std::string title =
      result.pass.empty() ? result.name : fmt::format("{} ({})", result.name, result.pass);
  const std::string line = fmt::format("{:<8}{}", statusName(result.status), title);
  if (result.status == CheckStatus::Updated)
    console.result(fmt::format("{}: {}", line, result.golden.string()));
  if (result.status == CheckStatus::Passed) console.result(line);
  if (result.isFailure()) {
    console.failure(line);
    for (const std::string& message : result.messages) console.failure("          " + message);
  }
  if (result.comparison) console.detail("          " + describeMetrics(*result.comparison));
}

ExitCode runCheckCommand(const Arguments& arguments, Console& console) {
  if (arguments.operands().size() != 1)
    throw UsageError("check needs one suite file: ssao-render check SUITE.toml");
  applyThreadLimit(arguments, console);
  const Assignments overrides = arguments.assignments();
  const Suite suite = readSuite(arguments.operands()[0]);
  std::vector<SuiteCase> cases =
      suite.select(arguments.values("filter"), Shard::parse(arguments.value("shard").value_or("1/1")));
  for (SuiteCase& one : cases) {
    one.assignments = one.assignments + overrides;
    one.tolerance = arguments.tolerance(one.tolerance);
  }
  SceneReader reader;
  OutputGuard guard(reader);
  guard.addFile(suite.file);
  for (const std::filesystem::path& file : arguments.configFiles()) guard.addFile(file);
  for (const SuiteCase& one : suite.cases) {
    const Settings settings = buildUncheckedSettings(one.assignments + overrides);
    guard.addScene(one.scene, settings.load.assetRoot);
    guard.addSettings(settings);
  }
  InputFiles goldens;
  for (const std::filesystem::path& golden : suite.usedGoldens()) goldens.add(golden);

  const auto reportFolder = arguments.value("report");
  const auto page =
      reportFolder ? std::optional(std::filesystem::path(*reportFolder) / "index.html") : std::nullopt;
  const std::optional<std::filesystem::path> junit = arguments.value("junit");
  for (const auto& output : {page, junit}) {
    if (!output) continue;
    if (*output == "-") throw UsageError("check prints its results on stdout, so --junit needs a file name");
    goldens.refuseAsOutput(*output);
    guard.check(*output);
    checkWritable(*output);
  }

  const CheckOptions options{arguments.isOn("update"), page.has_value(), makeWarningSink(console),
                             [&](const CheckResult& result) { printResult(result, console); },
                             [&](const std::filesystem::path& golden) { guard.check(golden); }};
  Engine engine(engineOptions(arguments, console));
  const CheckRun checks{suite.file, formatRerunCommand(arguments),
                        runChecks(suite, cases, reader, engine, options), suite.unusedGoldens()};
  if (page) writeFile(*page, htmlReport(checks));
  if (junit) writeFile(*junit, junitReport(checks));

  for (const auto& golden : checks.unusedGoldens) console.result(fmt::format("unused  {}", golden.string()));
  if (checks.failures() > checks.count(CheckStatus::Broken)) {
    console.result(fmt::format("If the new images are right, accept them with: {}{} --update", checks.command,
                               formatGivenFlags(arguments, {"filter", "shard"})));
  }
  if (page) console.result("Report: " + page->string());
  console.result(checks.summary());
  console.document(toJson(checks));
  ExitCode code = kDone;
  for (const CheckResult& result : checks.results) {
    if (result.isFailure()) code = std::max(code, exitCodeForItem(result.failureKind));
  }
  return code;
}

}  // namespace

Command checkCommand() {
  const std::vector<Flag> own = {
      {"update", "", "Write the goldens that are missing or fail, and no others", "Checking"},
      {"filter", "PATTERN",
       "The case of this name; else those that contain it or match it as a glob. Repeatable", "Checking"},
      {"shard", "K/N", "Run the Kth of N shares of the cases, from 1", "Checking"},
      {"report", "DIR", "Write a self-contained page, DIR/index.html", "Checking"},
      {"junit", "FILE", "Write JUnit XML", "Checking"}};
  return {"check",
          "SUITE.toml",
          "Render a suite and compare it with its goldens",
          own + toleranceFlags() + renderingFlags(),
          {{"In CI", "check golden/suite.toml --report report --junit report/junit.xml"},
           {"Accept a change", "check golden/suite.toml --update --filter room"},
           {"Try edited shaders with no rebuild", "check golden/suite.toml --shader-dir shaders"}},
          runCheckCommand};
}

}  // namespace ssao::app
