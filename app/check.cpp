// The `check` command, which renders the cases of a suite and compares them with their golden images.
#include "workflows/check/check.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "rendering.h"
#include "report_files.h"
#include "ssao/error.h"
#include "workflows/batch/output_guard.h"
#include "workflows/check/new_suite.h"

namespace ssao::app {
namespace fs = std::filesystem;
namespace {

std::vector<Flag> caseSelectionFlags() {
  return {{.name = "filter",
           .placeholder = "PATTERN",
           .help = "Run only the case of this name. If there is none, run the cases whose names contain the "
                   "pattern or match it as a glob. The flag can be repeated",
           .group = "Checking"},
          {.name = "shard",
           .placeholder = "K/N",
           .help = "Split the cases into N shards, and run shard K. K counts from 1",
           .group = "Checking"}};
}

/// Returns the flags that say when a picture passes.
std::vector<Flag> verdictFlags() {
  return toleranceFlags() +
         std::vector<Flag>{{.name = "fail-on-scene-change",
                            .help = "Fail if a model's geometry or materials have changed, even "
                                    "though its pictures match",
                            .group = "Tolerance"}};
}

/// Returns a command line that repeats this run, with the flags that affect the pictures or the verdict.
std::string formatRerunCommand(const fs::path& suite, const Arguments& arguments) {
  std::vector<Flag> flags = verdictFlags() + renderingFlags();
  std::erase_if(flags, [](const Flag& flag) { return flag.group == "Running" && flag.placeholder.empty(); });
  return "ssao-render check " + shellQuote(suite.string()) + formatGivenFlags(arguments, flags);
}

/// Prints a result. `isRepeat` says that it has no more to explain than the result before it.
void printResult(const CheckResult& result, bool isRepeat, Console& console) {
  const auto print = [&](const std::string& line) {
    result.isFailure() ? console.failure(line) : console.result(line);
  };
  const std::string line = fmt::format("{:<8}{}", statusName(result.status), result.title());
  print(result.status == CheckStatus::Updated ? fmt::format("{}: {}", line, result.golden.string()) : line);
  if (result.status != CheckStatus::Updated && !isRepeat) {
    for (const std::string& message : result.explanation()) print("          " + message);
  }
  if (result.comparison) console.detail("          " + describeMetrics(*result.comparison));
}

/// Writes the suite of `check --init`, with the settings and the tolerances of the command line in it.
void writeNewSuite(const fs::path& file, const Arguments& arguments) {
  if (arguments.operands().empty())
    throw UsageError("--init needs the models too: ssao-render check --init SUITE.toml MODELS...");
  if (extensionOf(file) != ".toml")
    throw UsageError(fmt::format("--init takes the new suite's name first, which must end in .toml, not '{}'",
                                 file.string()));
  if (std::error_code ignored; fs::exists(fs::symlink_status(file, ignored)))
    throw UsageError(fmt::format("'{}' exists already; edit it, or give --init another name", file.string()));
  Assignments rules;
  for (const Flag& flag : verdictFlags()) {
    for (const std::string& value : arguments.values(flag.name)) rules.push_back({flag.name, value});
  }
  // A mistake in the flags must not leave a suite behind that cannot be read.
  const Assignments settings = arguments.assignments();
  buildSettings(settings);
  static_cast<void>(arguments.comparisonRules());
  static_cast<void>(arguments.isOn("fail-on-scene-change"));
  writeFile(file, formatNewSuite(file, arguments.operands(), settings, rules));
}

/// One run of a suite.
class CheckCommand {
 public:
  CheckCommand(const fs::path& suiteFile, const Arguments& arguments, Console& console)
      : arguments_(arguments), console_(console), suite_(readSuite(suiteFile)), guard_(reader_) {
    // A new suite holds the flags already.
    const Assignments overrides = isNew() ? Assignments() : arguments.assignments();
    cases_ =
        suite_.select(arguments.values("filter"), Shard::parse(arguments.value("shard").value_or("1/1")));
    for (SuiteCase& suiteCase : cases_) {
      suiteCase.assignments = suiteCase.assignments + overrides;
      suiteCase.rules = arguments.comparisonRules(suiteCase.rules);
      if (arguments.value("fail-on-scene-change"))
        suiteCase.failsOnSceneChange = arguments.isOn("fail-on-scene-change");
    }
    protectInputs(overrides);
  }

  ExitCode run() {
    const ReportFiles reports(arguments_, [&](const fs::path& file) { refuseIfInputOrGolden(file); });
    const std::string command = formatRerunCommand(suite_.file, arguments_);
    run_.title = suite_.file;
    if (arguments_.value("accept")) {
      accept();
    } else {
      render(command, reports.needImages());
    }
    if (std::ranges::any_of(run_.results, [](const CheckResult& one) { return !one.acceptCommand.empty(); }))
      run_.acceptCommand = command + formatGivenFlags(arguments_, caseSelectionFlags()) + " --update";
    findUnused();

    if (!run_.acceptCommand.empty())
      console_.result("If the new images are right, accept them with: " + run_.acceptCommand);
    const auto passedWithChange = [](const CheckResult& one) {
      return one.status == CheckStatus::Passed && !one.sceneChanges.lines().empty();
    };
    if (std::ranges::any_of(run_.results, passedWithChange))
      console_.result("To store the changed scenes in the goldens, add --update --fail-on-scene-change.");
    reports.write(run_, console_);
    console_.result(run_.summary());
    Json document = toJson(run_);
    if (isNew()) document["ci_job"] = printNextSteps();
    console_.document(document);
    ExitCode code = kDone;
    for (const CheckResult& result : run_.results) {
      if (result.isFailure()) code = std::max(code, exitCodeForItem(result.failureKind));
    }
    return code;
  }

 private:
  [[nodiscard]] bool isNew() const { return arguments_.value("init").has_value(); }

  /// No report or golden may overwrite an input of any case, even of a case that is not selected.
  void protectInputs(const Assignments& overrides) {
    guard_.addFile(suite_.file);
    for (const fs::path& file : arguments_.configFiles()) guard_.addFile(file);
    for (const std::string& mask : arguments_.values("mask")) guard_.addFile(mask);
    for (const SuiteCase& suiteCase : suite_.cases) {
      if (suiteCase.view > 0) continue;
      const Settings settings = buildUncheckedSettings(suiteCase.assignments + overrides);
      guard_.addScene(suiteCase.scene, settings.load.assetRoot);
      guard_.addSettings(settings);
      guard_.addFile(suiteCase.rules.mask);
    }
    for (const fs::path& golden : suite_.usedGoldens()) goldens_.add(golden);
  }

  void refuseIfInputOrGolden(const fs::path& file) {
    goldens_.refuseAsOutput(file);
    guard_.check(file);
  }

  /// Returns the folder that a flag names, and throws UsageError if that is the folder of the goldens.
  [[nodiscard]] fs::path exchangeFolder(const char* flag) const {
    fs::path folder = arguments_.value(flag).value_or("");
    const auto resolved = [](const fs::path& path) {
      return fs::weakly_canonical(fs::absolute(path / ".")) / "";
    };
    if (!folder.empty() && resolved(folder) == resolved(suite_.goldenFolder))
      throw UsageError(fmt::format("--{} needs another folder than that of the goldens", flag));
    return folder;
  }

  WarningSink warningSink() {
    return [this](const std::string& warning) {
      if (std::ranges::count(run_.warnings, warning) > 0) return;
      run_.warnings.push_back(warning);
      console_.warning(warning);
    };
  }

  void accept() {
    if (arguments_.isOn("update") || arguments_.value("actual") || isNew())
      throw UsageError("--accept renders nothing, so it cannot go with --update, --actual or --init");
    run_.results = acceptPictures(
        suite_, cases_, exchangeFolder("accept"), [&](const fs::path& golden) { guard_.check(golden); },
        warningSink());
    for (const CheckResult& result : run_.results) printResult(result, /*isRepeat=*/false, console_);
  }

  void render(const std::string& command, bool keepsImages) {
    fs::path previousScene;
    std::vector<std::string> previousLines;
    const auto onResult = [&](const CheckResult& result) {
      const bool isSameScene = std::exchange(previousScene, result.scene) == result.scene;
      const bool isRepeat = std::exchange(previousLines, result.explanation()) == result.explanation() &&
                            isSameScene && !result.sceneChanges.lines().empty();
      // A new suite has a dozen goldens for each model, which are not worth a line each.
      if (!isNew() || result.isFailure()) {
        printResult(result, isRepeat, console_);
      } else if (!isSameScene) {
        console_.result("added   " + result.scene.string());
      }
    };
    const CheckOptions options{
        .update = arguments_.isOn("update") || isNew(),
        .keepReportImages = keepsImages,
        .actualFolder = exchangeFolder("actual"),
        .command = command,
        .warn = warningSink(),
        .onResult = onResult,
        .checkGoldenWritable = [&](const fs::path& golden) { guard_.check(golden); },
        .checkActualWritable = [&](const fs::path& file) { refuseIfInputOrGolden(file); }};
    Engine engine(engineOptions(arguments_, console_));
    run_.results = runChecks(suite_, cases_, reader_, engine, options);
  }

  void findUnused() {
    run_.unusedGoldens = findUnusedGoldens(suite_);
    // With --pass, this run can have goldens that the suite's own cases do not.
    std::erase_if(run_.unusedGoldens, [&](const fs::path& golden) {
      return std::ranges::count(run_.results, golden, &CheckResult::golden) > 0;
    });
    const bool prunes = arguments_.isOn("prune");
    if (prunes) {
      run_.prunedGoldens = pruneGoldens(suite_, run_.unusedGoldens,
                                        [&](const fs::path& file) { refuseIfInputOrGolden(file); });
      std::erase_if(run_.unusedGoldens,
                    [&](const fs::path& one) { return std::ranges::binary_search(run_.prunedGoldens, one); });
    }
    for (const fs::path& golden : run_.prunedGoldens) console_.result("pruned  " + golden.string());
    for (const fs::path& golden : run_.unusedGoldens)
      console_.result(fmt::format("unused  {}{}", golden.string(),
                                  prunes ? " (kept, since it may not be this suite's golden)" : ""));
    if (!prunes && !run_.unusedGoldens.empty()) console_.result("To remove the unused goldens, add --prune.");
  }

  /// Tells the user what to do with a new suite, and returns the CI job.
  std::string printNextSteps() {
    std::string job = formatCiJob(suite_.file);
    if (run_.failures() > 0)
      console_.result("\nFix the models that failed, or list them under `skip` in the suite.");
    console_.result(
        fmt::format("\nLook at the pictures in '{}'. If they are right, commit them with '{}'.\n"
                    "To check them on GitHub, save this as .github/workflows/goldens.yml:\n\n{}",
                    suite_.goldenFolder.string(), suite_.file.string(), trim(job)));
    return job;
  }

  const Arguments& arguments_;
  Console& console_;
  Suite suite_;
  std::vector<SuiteCase> cases_;
  SceneReader reader_;
  OutputGuard guard_;
  InputFiles goldens_;
  CheckRun run_;
};

ExitCode runCheckCommand(const Arguments& arguments, Console& console) {
  const auto newSuite = arguments.value("init");
  if (!newSuite && arguments.operands().size() != 1)
    throw UsageError(
        "check needs one suite file: ssao-render check SUITE.toml. To make one, give --init SUITE.toml "
        "MODELS...");
  applyThreadLimit(arguments, console);
  if (newSuite) writeNewSuite(*newSuite, arguments);
  return CheckCommand(newSuite ? fs::path(*newSuite) : arguments.operands()[0], arguments, console).run();
}

}  // namespace

Command checkCommand() {
  const std::vector<Flag> ownFlags = {
      {.name = "init",
       .placeholder = "SUITE.toml",
       .help =
           "Write a new suite for the models, folders or patterns that follow, make its goldens, and print a "
           "CI job. Settings and tolerances that are given as flags go into the suite",
       .group = "Checking"},
      {.name = "update",
       .help = "Write the golden images that are missing or that fail, and no others",
       .group = "Checking"},
      {.name = "prune",
       .help = "Remove the goldens of this suite that no case uses any more",
       .group = "Checking"},
      {.name = "actual",
       .placeholder = "DIR",
       .help =
           "Write each failing picture into this folder under its golden's name, with a heat map beside it",
       .group = "Checking"},
      {.name = "accept",
       .placeholder = "DIR",
       .help = "Take the pictures that --actual wrote into this folder as the goldens, without rendering",
       .group = "Checking"}};
  return {.name = "check",
          .operands = "SUITE.toml",
          .summary = "Render a test suite and compare the results with its golden images",
          .details =
              "A golden image is a stored picture that is known to be right. Settings and tolerances "
              "that are given as flags override those of the suite.",
          .flags = ownFlags + caseSelectionFlags() + reportFlags() + verdictFlags() + renderingFlags(),
          .commonFlags = {{"init", "Make a suite and its goldens for the given models", "SUITE"},
                          {"update", "Write the golden images that are missing or that fail"},
                          {"filter", "Run only the cases whose names match"},
                          {"report", "Write an HTML report to DIR/index.html"},
                          {"junit", "Write the results as JUnit XML"},
                          {"markdown", "Write a summary for a pull request"},
                          {"actual", "Write the failing pictures and their heat maps"},
                          {"accept", "Take the pictures from --actual as the goldens"},
                          {"prune", "Remove the goldens that no case uses"}},
          .examples = {{"Make a suite for all models in a folder", "check --init suite.toml assets/"},
                       {"Run a suite in CI", "check suite.toml --report report --junit report/junit.xml"},
                       {"Accept a change to one case", "check suite.toml --update --filter room"},
                       {"Test edited shaders without rebuilding", "check suite.toml --shader-dir shaders"}},
          .run = runCheckCommand};
}

}  // namespace ssao::app
