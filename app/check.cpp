// The `check` command, which renders the cases of a suite and compares them with their golden images.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "rendering.h"
#include "ssao/error.h"
#include "workflows/batch/output_guard.h"
#include "workflows/check/report.h"
#include "workflows/compare/verdict.h"

namespace ssao::app {
namespace {

/// Returns the named flags as the user gave them, quoted for a shell and each with a leading space.
std::string formatGivenFlags(const Arguments& arguments, const std::vector<std::string>& names) {
  std::string words;
  for (const std::string& name : names) {
    for (const std::string& value : arguments.values(name))
      words += fmt::format(" --{}={}", name, shellQuote(value));
  }
  return words;
}

/// Returns a command line that repeats this run, with the flags that affect the pictures or the verdict.
std::string formatRerunCommand(const Arguments& arguments) {
  std::vector<std::string> names;
  for (const Flag& flag : toleranceFlags() + renderingFlags()) {
    const bool onlyAffectsPrinting = flag.group == "Running" && flag.placeholder.empty();
    if (!onlyAffectsPrinting) names.push_back(flag.name);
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
  for (SuiteCase& suiteCase : cases) {
    suiteCase.assignments = suiteCase.assignments + overrides;
    suiteCase.tolerance = arguments.tolerance(suiteCase.tolerance);
  }

  // No report or golden may overwrite an input of any case, even of a case that is not selected.
  SceneReader reader;
  OutputGuard guard(reader);
  guard.addFile(suite.file);
  for (const std::filesystem::path& file : arguments.configFiles()) guard.addFile(file);
  for (const SuiteCase& suiteCase : suite.cases) {
    const Settings settings = buildUncheckedSettings(suiteCase.assignments + overrides);
    guard.addScene(suiteCase.scene, settings.load.assetRoot);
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

  const CheckOptions options{
      .update = arguments.isOn("update"),
      .keepReportImages = page.has_value(),
      .warn = makeWarningSink(console),
      .onResult = [&](const CheckResult& result) { printResult(result, console); },
      .checkGoldenWritable = [&](const std::filesystem::path& golden) { guard.check(golden); }};
  Engine engine(engineOptions(arguments, console));
  const CheckRun checks{.suite = suite.file,
                        .command = formatRerunCommand(arguments),
                        .results = runChecks(suite, cases, reader, engine, options),
                        .unusedGoldens = suite.unusedGoldens()};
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
  const std::vector<Flag> ownFlags = {
      {.name = "update",
       .help = "Write the golden images that are missing or that fail, and no others",
       .group = "Checking"},
      {.name = "filter",
       .placeholder = "PATTERN",
       .help = "Run only the case of this name. If there is none, run the cases whose names contain the "
               "pattern or match it as a glob. The flag can be repeated",
       .group = "Checking"},
      {.name = "shard",
       .placeholder = "K/N",
       .help = "Split the cases into N shards, and run shard K. K counts from 1",
       .group = "Checking"},
      {.name = "report",
       .placeholder = "DIR",
       .help = "Write a self-contained HTML report to DIR/index.html",
       .group = "Checking"},
      {.name = "junit",
       .placeholder = "FILE",
       .help = "Write the results as JUnit XML",
       .group = "Checking"}};
  return {.name = "check",
          .operands = "SUITE.toml",
          .summary = "Render a test suite and compare the results with its golden images",
          .details =
              "A golden image is a stored picture that is known to be right. Settings and tolerances "
              "that are given as flags override those of the suite.",
          .flags = ownFlags + toleranceFlags() + renderingFlags(),
          .commonFlags = {{"update", "Write the golden images that are missing or that fail"},
                          {"filter", "Run only the cases whose names match"},
                          {"report", "Write an HTML report to DIR/index.html"},
                          {"junit", "Write the results as JUnit XML"},
                          {"shard", "Split the cases into N shards, and run shard K"},
                          {"exact", "Allow no difference at all"}},
          .examples = {{"Run a suite in CI", "check suite.toml --report report --junit report/junit.xml"},
                       {"Accept a change to one case", "check suite.toml --update --filter room"},
                       {"Test edited shaders without rebuilding", "check suite.toml --shader-dir shaders"}},
          .run = runCheckCommand};
}

}  // namespace ssao::app
