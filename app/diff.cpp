// The `diff` command, which compares two images or two folders of images.
#include <fmt/format.h>

#include <future>
#include <nlohmann/json.hpp>
#include <set>

#include "core/image/image_file.h"
#include "core/platform/read_file.h"
#include "core/platform/write_file.h"
#include "report_files.h"
#include "ssao/error.h"
#include "workflows/compare/heat_map.h"
#include "workflows/compare/verdict.h"

namespace ssao::app {
namespace fs = std::filesystem;
namespace {

/// Loads two images in parallel. If both fail, the error of the expected image is the one that is thrown.
std::pair<Image, Image> loadImagePair(const fs::path& expectedFile, const fs::path& actualFile) {
  auto actual = std::async(std::launch::async | std::launch::deferred, loadImage, actualFile);
  Image expected = loadImage(expectedFile);
  return {std::move(expected), actual.get()};
}

/// One run of `diff`, on two files or on the PNG and EXR files that have the same relative path in two
/// folders.
class DiffCommand {
 public:
  DiffCommand(const Arguments& arguments, Console& console)
      : arguments_(arguments),
        console_(console),
        expected_(arguments.operands()[0]),
        actual_(arguments.operands()[1]),
        rules_(arguments.comparisonRules()),
        output_(arguments.value("output")),
        updates_(arguments.isOn("update")),
        acceptCommand_(fmt::format("ssao-render diff {} {}{} --update", shellQuote(expected_.string()),
                                   shellQuote(actual_.string()),
                                   formatGivenFlags(arguments, toleranceFlags()))) {
    if (arguments.isOn("signed") && !output_)
      throw UsageError("--signed chooses the picture that -o writes, so it needs -o");
    run_.title = fmt::format("{} and {}", expected_.string(), actual_.string());
    inputs_.add(rules_.mask);
  }

  ExitCode diffFiles() {
    inputs_.add(expected_);
    inputs_.add(actual_);
    if (output_) {
      if (*output_ == "-") throw UsageError("diff prints its result on stdout, so -o needs a file name");
      inputs_.refuseAsOutput(*output_);
      checkImageOutput(*output_);
    }
    if (updates_ && extensionOf(expected_) != extensionOf(actual_))
      throw UsageError(
          "--update copies the actual image over the expected one, so both need the same extension");
    const ReportFiles reports = openReports();
    CheckResult& result = addResult(run_.title, expected_);
    const auto [expected, actual] = loadImagePair(expected_, actual_);
    const Verdict verdict = judgeImages(expected, actual, rules_);
    if (output_ && verdict.comparison.sameSize) saveImage(makeMap(expected, actual, verdict), *output_);
    if (output_ && !verdict.comparison.sameSize)
      console_.warning("no heat map is written for images of different sizes");
    report(verdict, expected, actual, result);
    if (result.isFailure()) offerAsExpected(actual_, result);
    reports.write(run_, console_);
    console_.document(toJson(verdict));
    return result.isFailure() ? kDifferent : kDone;
  }

  ExitCode diffFolders() {
    const std::set<fs::path> names = listImages();
    for (const fs::path& name : output_ ? names : std::set<fs::path>())
      inputs_.refuseAsOutput(heatMapPath(name));
    const ReportFiles reports = openReports();
    Json files = Json::array();
    for (const fs::path& name : names) {
      Json file = {{"name", name.string()}};
      CheckResult& result = addResult(name, expected_ / name);
      const Stopwatch stopwatch;
      const std::string status = diffFolderEntry(name, file, result);
      result.milliseconds = stopwatch.milliseconds();
      file["status"] = result.status == CheckStatus::Updated ? "updated" : status;
      files.push_back(file);
    }
    reports.write(run_, console_);
    const std::size_t matched = run_.count(CheckStatus::Passed);
    const std::size_t updated = run_.count(CheckStatus::Updated);
    console_.result(fmt::format("{} matched, {} did not{}", matched, run_.failures(),
                                updated > 0 ? fmt::format(", {} updated", updated) : ""));
    console_.document({{"match", run_.failures() == 0},
                       {"matched", matched},
                       {"different", run_.failures()},
                       {"updated", updated},
                       {"files", files}});
    return std::max(worstExitCode_, run_.failures() == 0 ? kDone : kDifferent);
  }

 private:
  std::set<fs::path> listImages() {
    std::set<fs::path> names;
    for (const fs::path& folder : {expected_, actual_}) {
      // The first run with --update creates the expected folder.
      if (std::error_code ignored; updates_ && folder == expected_ && !fs::exists(folder, ignored)) continue;
      for (const fs::path& name : findFilesBelow(folder, {".png", ".exr"})) {
        const auto isMaskIn = [&](const fs::path& either) {
          std::error_code ignored;
          return fs::equivalent(either / name, rules_.mask, ignored);
        };
        if (!isMaskIn(expected_) && !isMaskIn(actual_)) names.insert(name);
        inputs_.add(folder / name);
      }
    }
    // Finding no images is an error, so that a mistyped folder name cannot make a CI run pass.
    if (names.empty())
      throw FileError(fmt::format("neither '{}' nor '{}' holds a PNG or EXR image", expected_.string(),
                                  actual_.string()));
    return names;
  }

  ReportFiles openReports() {
    ReportFiles reports(arguments_, [&](const fs::path& file) {
      inputs_.refuseAsOutput(file);
      if (output_ && file.lexically_normal() == output_->lexically_normal())
        throw UsageError(fmt::format("-o and a report would both be written to '{}'", file.string()));
    });
    keepsImages_ = reports.needImages();
    return reports;
  }

  CheckResult& addResult(const std::string& name, const fs::path& expectedFile) {
    CheckResult& result = run_.results.emplace_back();
    result.name = name;
    result.golden = expectedFile;
    return result;
  }

  [[nodiscard]] fs::path heatMapPath(const fs::path& name) const {
    return *output_ / fs::path(name.string() + (extensionOf(name) == ".png" ? "" : ".png"));
  }

  [[nodiscard]] Image makeMap(const Image& expected, const Image& actual, const Verdict& verdict) const {
    return arguments_.isOn("signed")
               ? makeSignedMap(expected, actual, std::nullopt, verdict.ignored)
               : makeHeatMap(expected, actual, rules_.tolerance.levels, verdict.ignored);
  }

  /// Prints the verdict on two images, and fills in `result`.
  void report(const Verdict& verdict, const Image& expected, const Image& actual, CheckResult& result) {
    const Comparison& comparison = verdict.comparison;
    result.takeVerdict(verdict);
    // Only the pictures of `check` have facts, and for any others the recipe's changes say all that is known.
    if (!result.sceneChanges.isFromFacts) result.sceneChanges = {};
    if (comparison.match) {
      console_.result(fmt::format("match: {}\n  {}", result.name, describeMetrics(comparison)));
      for (const std::string& line : result.explanation()) console_.result("  " + line);
      return;
    }
    console_.failure("different: " + result.name);
    for (const std::string& reason : comparison.reasons) console_.failure("  " + reason);
    if (comparison.sameSize) console_.failure("  " + describeMetrics(comparison));
    for (const std::string& change : comparison.recipeChanges) console_.failure("  recipe: " + change);
    for (const std::string& change : result.sceneChanges.lines()) console_.failure("  " + change);
    for (const std::string& note : result.notes) console_.failure("  note: " + note);
    if (keepsImages_) {
      const Image map = comparison.sameSize
                            ? makeHeatMap(expected, actual, rules_.tolerance.levels, verdict.ignored)
                            : Image();
      result.keepReportImages(&expected, &actual, comparison.sameSize ? &map : nullptr);
    }
  }

  /// Copies a failing image over the expected one under --update, and otherwise records the command that
  /// would.
  void offerAsExpected(const fs::path& actualFile, CheckResult& result) {
    if (!updates_) {
      result.acceptCommand = run_.acceptCommand = acceptCommand_;
      return;
    }
    writeFile(result.golden, view(readFile(actualFile, 4 * kGibibyte)));
    result.status = CheckStatus::Updated;
    console_.result("updated: " + result.golden.string());
  }

  /// Compares one pair of files, adds the details to the JSON object `file`, and returns the status for it.
  std::string diffFolderEntry(const fs::path& name, Json& file, CheckResult& result) {
    const auto isIn = [&](const fs::path& folder) { return fs::exists(fs::symlink_status(folder / name)); };
    std::string status;
    const auto problem = catchFailure([&] {
      status = isIn(expected_) && isIn(actual_) ? diffPair(name, file, result)
                                                : reportUnpaired(name, isIn(expected_), result);
    });
    if (!problem) return status;
    console_.error(problem->kind == FailureKind::Usage
                       ? fmt::format("{}: {}", name.string(), problem->message)
                       : problem->message);
    file["message"] = problem->message;
    result.status = CheckStatus::Broken;
    result.messages = {problem->message};
    worstExitCode_ = std::max(worstExitCode_, exitCodeForRun(problem->kind));
    return "unreadable";
  }

  std::string diffPair(const fs::path& name, Json& file, CheckResult& result) {
    const auto [expected, actual] = loadImagePair(expected_ / name, actual_ / name);
    const Verdict verdict = judgeImages(expected, actual, rules_);
    const Comparison& comparison = verdict.comparison;
    // A heat map from an earlier run is always replaced, so that it cannot show a difference that is gone.
    if (output_ && comparison.sameSize && (comparison.worstError > 0 || fs::exists(heatMapPath(name))))
      saveImage(makeMap(expected, actual, verdict), heatMapPath(name));
    report(verdict, expected, actual, result);
    file.update(toJson(verdict));
    if (!comparison.match) offerAsExpected(actual_ / name, result);
    return comparison.match ? "match" : "different";
  }

  /// Reports an image that only one folder has. --update adds a new one, but never removes an expected one.
  std::string reportUnpaired(const fs::path& name, bool isExpected, CheckResult& result) {
    const fs::path& folder = isExpected ? expected_ : actual_;
    result.status = isExpected ? CheckStatus::Failed : CheckStatus::Missing;
    result.messages = {fmt::format("only in {}: {}", folder.string(), name.string())};
    console_.failure(result.messages[0]);
    if (keepsImages_ || (updates_ && !isExpected)) {
      const Image image = loadImage(folder / name);
      if (keepsImages_)
        result.keepReportImages(isExpected ? &image : nullptr, isExpected ? nullptr : &image, nullptr);
    }
    if (!isExpected) offerAsExpected(actual_ / name, result);
    return isExpected ? "only_expected" : "only_actual";
  }

  const Arguments& arguments_;
  Console& console_;
  fs::path expected_;
  fs::path actual_;
  ComparisonRules rules_;
  std::optional<fs::path> output_;
  bool updates_;
  std::string acceptCommand_;
  bool keepsImages_ = false;
  InputFiles inputs_;
  CheckRun run_;
  ExitCode worstExitCode_ = kDone;
};

ExitCode runDiffCommand(const Arguments& arguments, Console& console) {
  const std::vector<fs::path>& operands = arguments.operands();
  if (operands.size() != 2) throw UsageError("diff needs two images, or two folders: EXPECTED ACTUAL");
  std::error_code ignored;
  const int folders =
      (fs::is_directory(operands[0], ignored) ? 1 : 0) + (fs::is_directory(operands[1], ignored) ? 1 : 0);
  if (folders == 1 && fs::exists(operands[0], ignored) && fs::exists(operands[1], ignored)) {
    throw UsageError("diff compares two images or two folders, not one of each");
  }
  DiffCommand command(arguments, console);
  return folders == 0 ? command.diffFiles() : command.diffFolders();
}

}  // namespace

Command diffCommand() {
  const std::vector<Flag> ownFlags = {
      {.name = "output",
       .placeholder = "FILE",
       .help = "Write a heat map of the differences. For two folders, this names a folder of heat maps",
       .group = "Output",
       .letter = 'o'},
      {.name = "signed",
       .help = "Make -o show where the actual image is lighter in orange and darker in blue, with a legend",
       .group = "Output"},
      {.name = "update",
       .help = "Copy each actual image that differs or is new over the expected one. No image is removed",
       .group = "Output"}};
  return {.name = "diff",
          .operands = "EXPECTED ACTUAL",
          .summary = "Compare two images, or two folders of images",
          .details = "The exit code is 0 if they match within the tolerance, and 1 if they differ.",
          .flags = ownFlags + reportFlags() + toleranceFlags() + globalFlags(),
          .commonFlags = {{"output", "Write a heat map of the differences"},
                          {"exact", "Allow no difference at all"},
                          {"tolerance-levels", "How far a channel may be off, in levels of 255"},
                          {"allowed-percent", "The percentage of the pixels that may differ"},
                          {"ignore", "Ignore a rectangle of pixels"},
                          {"report", "Write an HTML report to DIR/index.html"},
                          {"update", "Copy the images that differ over the expected ones"},
                          {"json", "Print the result as JSON"}},
          .examples = {{"See where two renders differ", "diff old.png new.png -o heat.png"},
                       {"Allow no change in a folder of images", "diff before/ after/ --exact"}},
          .run = runDiffCommand};
}

}  // namespace ssao::app
