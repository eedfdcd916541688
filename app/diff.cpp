// The `diff` command, which compares two images or two folders of images.
#include <fmt/format.h>

#include <future>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "arguments.h"
#include "console.h"
#include "core/image/image_file.h"
#include "core/platform/read_file.h"
#include "core/platform/write_file.h"
#include "ssao/error.h"
#include "workflows/compare/heat_map.h"
#include "workflows/compare/verdict.h"

namespace ssao::app {
namespace fs = std::filesystem;
namespace {

void printComparison(const std::string& name, const Comparison& comparison, Console& console) {
  if (comparison.match) {
    console.result(fmt::format("match: {}\n  {}", name, describeMetrics(comparison)));
    return;
  }
  console.failure("different: " + name);
  for (const std::string& reason : comparison.reasons) console.failure("  " + reason);
  if (comparison.sameSize) console.failure("  " + describeMetrics(comparison));
  for (const std::string& change : comparison.recipeChanges) console.failure("  recipe: " + change);
}

/// Loads two images in parallel. If both fail, the error of the expected image is the one that is thrown.
std::pair<Image, Image> loadImagePair(const fs::path& expectedFile, const fs::path& actualFile) {
  auto actual = std::async(std::launch::async | std::launch::deferred, loadImage, actualFile);
  Image expected = loadImage(expectedFile);
  return {std::move(expected), actual.get()};
}

ExitCode diffFiles(const fs::path& expectedFile, const fs::path& actualFile, const Arguments& arguments,
                   Console& console) {
  const Tolerance tolerance = arguments.tolerance();
  const auto output = arguments.value("output");
  if (output) {
    if (*output == "-") throw UsageError("diff prints its result on stdout, so -o needs a file name");
    InputFiles inputs;
    inputs.add(expectedFile);
    inputs.add(actualFile);
    inputs.refuseAsOutput(*output);
    checkImageOutput(*output);
  }
  const auto [expected, actual] = loadImagePair(expectedFile, actualFile);
  const Comparison comparison = compare(expected, actual, tolerance);
  if (output && comparison.sameSize) saveImage(makeHeatMap(expected, actual, tolerance.levels), *output);
  if (output && !comparison.sameSize) console.warning("no heat map is written for images of different sizes");
  printComparison(fmt::format("{} and {}", expectedFile.string(), actualFile.string()), comparison, console);
  console.document(toJson(comparison));
  return comparison.match ? kDone : kDifferent;
}

/// Compares the PNG and EXR files that have the same relative path in two folders.
class FolderDiff {
 public:
  FolderDiff(const Arguments& arguments, Console& console)
      : expected_(arguments.operands()[0]),
        actual_(arguments.operands()[1]),
        tolerance_(arguments.tolerance()),
        output_(arguments.value("output")),
        console_(console) {}

  ExitCode run() {
    std::set<fs::path> names;
    for (const fs::path& folder : {expected_, actual_}) {
      for (const fs::path& name : findFilesBelow(folder, {".png", ".exr"})) {
        names.insert(name);
        inputs_.add(folder / name);
      }
    }
    // Finding no images is an error, so that a mistyped folder name cannot make a CI run pass.
    if (names.empty())
      throw FileError(fmt::format("neither '{}' nor '{}' holds a PNG or EXR image", expected_.string(),
                                  actual_.string()));
    for (const fs::path& name : output_ ? names : std::set<fs::path>())
      inputs_.refuseAsOutput(heatMapPath(name));

    Json files = Json::array();
    std::map<std::string, std::size_t> counts;
    for (const fs::path& name : names) {
      Json file = {{"name", name.string()}};
      const std::string status = diffFile(name, file);
      file["status"] = status;
      files.push_back(file);
      ++counts[status];
    }
    const std::size_t different = names.size() - counts["match"];
    console_.result(fmt::format("{} matched, {} did not", counts["match"], different));
    console_.document({{"match", different == 0},
                       {"matched", counts["match"]},
                       {"different", different},
                       {"files", files}});
    return std::max(worstExitCode_, different == 0 ? kDone : kDifferent);
  }

 private:
  [[nodiscard]] fs::path heatMapPath(const fs::path& name) const {
    return *output_ / fs::path(name.string() + (extensionOf(name) == ".png" ? "" : ".png"));
  }

  /// Compares one pair of files, adds the details to the JSON object `file`, and returns the status.
  std::string diffFile(const fs::path& name, Json& file) {
    const auto isIn = [&](const fs::path& folder) { return fs::exists(fs::symlink_status(folder / name)); };
    if (!isIn(expected_) || !isIn(actual_)) {
      console_.failure(
          fmt::format("only in {}: {}", (isIn(expected_) ? expected_ : actual_).string(), name.string()));
      return isIn(expected_) ? "only_expected" : "only_actual";
    }
    Image expected;
    Image actual;
    if (const auto problem = catchFailure(
            [&] { std::tie(expected, actual) = loadImagePair(expected_ / name, actual_ / name); })) {
      console_.error(problem->message);
      file["message"] = problem->message;
      worstExitCode_ = std::max(worstExitCode_, exitCodeForRun(problem->kind));
      return "unreadable";
    }
    const Comparison comparison = compare(expected, actual, tolerance_);
    // A heat map from an earlier run is always replaced, so that it cannot show a difference that is gone.
    if (output_ && comparison.sameSize && (comparison.worstError > 0 || fs::exists(heatMapPath(name))))
      saveImage(makeHeatMap(expected, actual, tolerance_.levels), heatMapPath(name));
    printComparison(name, comparison, console_);
    file.update(toJson(comparison));
    return comparison.match ? "match" : "different";
  }

  fs::path expected_;
  fs::path actual_;
  Tolerance tolerance_;
  std::optional<fs::path> output_;
  Console& console_;
  InputFiles inputs_;
  ExitCode worstExitCode_ = kDone;
};

ExitCode runDiffCommand(const Arguments& arguments, Console& console) {
  const std::vector<fs::path>& operands = arguments.operands();
  if (operands.size() != 2) throw UsageError("diff needs two images, or two folders: EXPECTED ACTUAL");
  std::error_code ignored;
  const int folders =
      (fs::is_directory(operands[0], ignored) ? 1 : 0) + (fs::is_directory(operands[1], ignored) ? 1 : 0);
  if (folders == 0) return diffFiles(operands[0], operands[1], arguments, console);
  if (folders == 1 && fs::exists(operands[0], ignored) && fs::exists(operands[1], ignored)) {
    throw UsageError("diff compares two images or two folders, not one of each");
  }
  return FolderDiff(arguments, console).run();
}

}  // namespace

Command diffCommand() {
  const std::vector<Flag> ownFlags = {
      {.name = "output",
       .placeholder = "FILE",
       .help = "Write a heat map of the differences. For two folders, this names a folder of heat maps",
       .group = "Output",
       .letter = 'o'}};
  return {.name = "diff",
          .operands = "EXPECTED ACTUAL",
          .summary = "Compare two images, or two folders of images",
          .details = "The exit code is 0 if they match within the tolerance, and 1 if they differ.",
          .flags = ownFlags + toleranceFlags() + globalFlags(),
          .commonFlags = {{"output", "Write a heat map of the differences"},
                          {"exact", "Allow no difference at all"},
                          {"tolerance-levels", "How far a channel may be off, in levels of 255"},
                          {"allowed-percent", "The percentage of the pixels that may differ"},
                          {"json", "Print the result as JSON"}},
          .examples = {{"See where two renders differ", "diff old.png new.png -o heat.png"},
                       {"Allow no change in a folder of images", "diff before/ after/ --exact"}},
          .run = runDiffCommand};
}

}  // namespace ssao::app
