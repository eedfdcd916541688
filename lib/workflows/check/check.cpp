#include "workflows/check/check.h"

#include <fmt/format.h>

#include "core/base/stopwatch.h"
#include "core/image/image_file.h"
#include "core/image/png.h"
#include "core/settings/syntax.h"
#include "workflows/compare/heat_map.h"

namespace ssao {
namespace {

/// Compares `actual` with the file `result.golden`, and fills in the status, messages and report images.
void compareWithGolden(const Image& actual, const Tolerance& tolerance, bool keepReportImages,
                       CheckResult& result) {
  Image expected;
  if (std::error_code ignored; !std::filesystem::exists(result.golden, ignored)) {
    result.status = CheckStatus::Missing;
    result.messages = {fmt::format("there is no golden '{}'", result.golden.string())};
  } else if (const auto problem = catchFailure([&] { expected = loadImage(result.golden); })) {
    if (problem->kind != FailureKind::File) rethrow(*problem);
    // A Git LFS pointer means that a valid golden was not fetched. Mark the case as broken, so that --update
    // is not suggested and does not replace the golden.
    result.status =
        problem->message.ends_with(kLfsPointerMessage) ? CheckStatus::Broken : CheckStatus::Failed;
    result.messages = {problem->message};
  } else {
    const Comparison& comparison = result.comparison.emplace(compare(expected, actual, tolerance));
    result.status = comparison.match ? CheckStatus::Passed : CheckStatus::Failed;
    result.messages = comparison.reasons;
    result.messages.insert(result.messages.end(), comparison.recipeChanges.begin(),
                           comparison.recipeChanges.end());
  }
  if (!keepReportImages || result.status == CheckStatus::Passed) return;
  result.actualPng = encodePng(makePreview(actual));
  if (!result.comparison) return;
  result.expectedPng = encodePng(makePreview(expected));
  if (result.comparison->sameSize)
    result.heatMapPng = encodePng(makeHeatMap(expected, actual, tolerance.levels));
}

class SuiteChecker {
 public:
  SuiteChecker(const Suite& suite, SceneReader& reader, Engine& engine, const CheckOptions& options)
      : suite_(suite), engine_(engine), options_(options), models_(reader, options.warn) {}

  void check(const SuiteCase& testCase) {
    CheckResult caseResult;
    caseResult.name = testCase.name;
    caseResult.scene = testCase.scene;
    if (const auto problem = catchFailure([&] { checkPasses(testCase, caseResult); })) {
      caseResult.messages = {problem->message};
      caseResult.failureKind = problem->kind;
      add(caseResult);
    }
  }

  std::vector<CheckResult> takeResults() { return std::move(results_); }

 private:
  void checkPasses(const SuiteCase& testCase, const CheckResult& caseResult) {
    const Settings settings = buildSettings(testCase.assignments);
    engine_.check(settings);
    StageTimes ignored;
    const auto model = models_.get(testCase.scene, settings.load, ignored);
    const Plan plan = engine_.plan(*model, settings);
    for (const Pass pass : settings.output.passes) {
      CheckResult result = caseResult;
      result.pass = passName(pass);
      result.golden = suite_.goldenPath(testCase, pass);
      const Rendering rendering = engine_.render(model, plan, pass, sampleTypeFor(result.golden));
      if (const auto notice = engine_.takeFallbackWarning()) options_.warn(*notice);
      if (pass == settings.output.passes[0])
        reportWarnings(testCase.scene, rendering.warnings, settings.load.strict, options_.warn);
      compareWithGolden(rendering.image, testCase.tolerance, options_.keepReportImages, result);
      if (options_.update && result.isFailure() && result.status != CheckStatus::Broken) {
        options_.checkGoldenWritable(result.golden);
        saveImage(rendering.image, result.golden);
        if (result.status == CheckStatus::Missing) result.messages.clear();
        result.status = CheckStatus::Updated;
      }
      add(std::move(result));
    }
  }

  void add(CheckResult result) {
    result.milliseconds = std::exchange(stopwatch_, {}).milliseconds();
    options_.onResult(results_.emplace_back(std::move(result)));
  }

  const Suite& suite_;
  Engine& engine_;
  const CheckOptions& options_;
  ModelCache models_;
  Stopwatch stopwatch_;
  std::vector<CheckResult> results_;
};

}  // namespace

std::string statusName(CheckStatus status) {
  constexpr std::array kNames = {"failed", "missing", "broken", "updated", "passed"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::vector<CheckResult> runChecks(const Suite& suite, const std::vector<SuiteCase>& cases,
                                   SceneReader& reader, Engine& engine, const CheckOptions& options) {
  // If the user chose a device, start it now, so that a failure is reported once and not for every case.
  if (engine.hasExplicitDevice() &&
      std::ranges::any_of(cases, [](const SuiteCase& testCase) { return isSceneReadable(testCase.scene); }))
    engine.prepare({});
  SuiteChecker checker(suite, reader, engine, options);
  for (const SuiteCase& testCase : cases) checker.check(testCase);
  return checker.takeResults();
}

}  // namespace ssao
