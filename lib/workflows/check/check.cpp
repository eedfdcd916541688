#include "workflows/check/check.h"

#include <fmt/format.h>

#include "core/base/stopwatch.h"
#include "core/image/image_file.h"
#include "core/image/png.h"
#include "core/settings/syntax.h"
#include "workflows/compare/pictures.h"

namespace ssao {
namespace {

void judge(const Image& actual, const Tolerance& tolerance, bool keepPictures, CheckResult& result) {
  Image expected;
  if (std::error_code ignored; !std::filesystem::exists(result.golden, ignored)) {
    result.status = CheckStatus::Missing;
    result.messages = {fmt::format("there is no golden '{}'", result.golden.string())};
  } else if (const auto problem = attempt([&] { expected = loadImage(result.golden); })) {
    if (problem->kind != FailureKind::File) rethrow(*problem);
    // The golden behind a pointer is sound, so --update must neither be offered nor replace it unseen.
    result.status = problem->message.ends_with(kLfsPointer) ? CheckStatus::Broken : CheckStatus::Failed;
    result.messages = {problem->message};
  } else {
    const Comparison& comparison = result.comparison.emplace(compare(expected, actual, tolerance));
    result.status = comparison.match ? CheckStatus::Passed : CheckStatus::Failed;
    result.messages = comparison.reasons;
    result.messages.insert(result.messages.end(), comparison.recipeChanges.begin(),
                           comparison.recipeChanges.end());
  }
  if (!keepPictures || result.status == CheckStatus::Passed) return;
  result.actualPng = encodePng(preview(actual));
  if (!result.comparison) return;
  result.expectedPng = encodePng(preview(expected));
  if (result.comparison->sameSize) result.heatMapPng = encodePng(heatMap(expected, actual, tolerance.levels));
}

class Checker {
 public:
  Checker(const Suite& suite, SceneReader& reader, Engine& engine, const CheckOptions& options)
      : suite_(suite), engine_(engine), options_(options), models_(reader, options.warn) {}

  void check(const Case& one) {
    CheckResult blank;
    blank.name = one.name;
    blank.scene = one.scene;
    if (const auto problem = attempt([&] { checkPasses(one, blank); })) {
      blank.messages = {problem->message};
      blank.fault = problem->kind;
      add(blank);
    }
  }

  std::vector<CheckResult> takeResults() { return std::move(results_); }

 private:
  void checkPasses(const Case& one, const CheckResult& blank) {
    const Settings settings = buildSettings(one.assignments);
    engine_.check(settings);
    StageTimes ignored;
    const auto model = models_.get(one.scene, settings.load, ignored);
    const Plan plan = engine_.plan(*model, settings);
    for (const Pass pass : settings.output.passes) {
      CheckResult result = blank;
      result.pass = passName(pass);
      result.golden = suite_.goldenFor(one, pass);
      const Rendering rendering = engine_.render(model, plan, pass, sampleTypeFor(result.golden));
      if (const auto notice = engine_.takeNotice()) options_.warn(*notice);
      if (pass == settings.output.passes[0])
        reportWarnings(one.scene, rendering.warnings, settings.load.strict, options_.warn);
      judge(rendering.image, one.tolerance, options_.keepPictures, result);
      if (options_.update && result.isFailure() && result.status != CheckStatus::Broken) {
        options_.checkGolden(result.golden);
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

std::vector<CheckResult> runChecks(const Suite& suite, const std::vector<Case>& cases, SceneReader& reader,
                                   Engine& engine, const CheckOptions& options) {
  // A device that no case can have is said once.
  if (engine.isPinned() && std::ranges::any_of(cases, [](const Case& one) { return isPresent(one.scene); }))
    engine.prepare({});
  Checker checker(suite, reader, engine, options);
  for (const Case& one : cases) checker.check(one);
  return checker.takeResults();
}

}  // namespace ssao
