#include "workflows/check/check.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/base/stopwatch.h"
#include "core/image/image_file.h"
#include "workflows/check/differing_objects.h"
#include "workflows/compare/heat_map.h"

namespace ssao {
namespace {

/// Returns the settings of a case, with the camera of its view if it is one of several.
Settings settingsOfView(const SuiteCase& testCase, const Settings& settings, const Model& model) {
  if (testCase.viewCount == 1) return settings;
  const CameraSettings& camera = settings.camera;
  const bool hasOwnHeight = camera.elevation || camera.eye || camera.eyeInside;
  const ViewDistribution distribution = {.layout = hasOwnHeight ? ViewLayout::Orbit : ViewLayout::Sphere,
                                         .count = testCase.viewCount};
  return buildSettings(testCase.assignments +
                       distribution.placeAround(model, settings).at(testCase.view).camera);
}

/// Reads `result.golden`. If that fails, it sets the status and the messages, and returns nothing.
std::optional<Image> readGolden(CheckResult& result) {
  std::optional<Image> golden;
  if (std::error_code ignored; !std::filesystem::exists(result.golden, ignored)) {
    result.status = CheckStatus::Missing;
    result.messages = {fmt::format("there is no golden '{}'", result.golden.string())};
  } else if (const auto problem = catchFailure([&] { golden = loadImage(result.golden); })) {
    if (problem->kind != FailureKind::File) rethrow(*problem);
    // A Git LFS pointer means that a valid golden was not fetched. Mark the case as broken, so that --update
    // is not suggested and does not replace the golden.
    result.status =
        problem->message.ends_with(kLfsPointerMessage) ? CheckStatus::Broken : CheckStatus::Failed;
    result.messages = {problem->message};
  }
  return golden;
}

/// What one picture is rendered from.
struct CasePicture {
  const SuiteCase& testCase;
  const std::shared_ptr<const Model>& model;
  const Plan& plan;
  Pass pass;
};

class SuiteChecker {
 public:
  SuiteChecker(const Suite& suite, SceneReader& reader, Engine& engine, const CheckOptions& options)
      : suite_(suite), engine_(engine), options_(options), models_(reader, options.warn) {}

  void check(const SuiteCase& testCase) {
    CheckResult caseResult;
    caseResult.name = testCase.name;
    caseResult.scene = testCase.scene;
    const auto problem = catchFailure([&] { checkPasses(testCase, caseResult); });
    if (!problem) return;
    caseResult.messages = {problem->message};
    caseResult.failureKind = problem->kind;
    // A model that cannot be loaded is reported once, and not for each of its views.
    const bool isRepeat = testCase.view > 0 && !results_.empty() && results_.back().scene == testCase.scene &&
                          results_.back().messages == caseResult.messages;
    if (!isRepeat) add(caseResult);
  }

  std::vector<CheckResult> takeResults() { return std::move(results_); }

 private:
  void checkPasses(const SuiteCase& testCase, const CheckResult& caseResult) {
    const Settings settings = buildSettings(testCase.assignments);
    engine_.check(settings);
    StageTimes ignored;
    const auto model = models_.get({testCase.scene, ""}, settings.load, ignored);
    if (std::exchange(measured_, model).lock() != model) facts_ = measureSceneFacts(*model);
    const Plan plan = engine_.plan(*model, settingsOfView(testCase, settings, *model));
    std::vector<std::string> reported;
    for (const Pass pass : settings.output.passes) {
      CheckResult result = caseResult;
      result.pass = passName(pass);
      result.golden = suite_.goldenPath(testCase, pass);
      Rendering rendering = engine_.render(model, plan, pass, sampleTypeFor(result.golden));
      if (const auto notice = engine_.takeFallbackWarning()) options_.warn(*notice);
      result.warnings = model->warnings;
      appendUnique(result.warnings, rendering.warnings);
      std::erase_if(rendering.warnings,
                    [&](const std::string& one) { return std::ranges::count(reported, one) > 0; });
      reportWarnings(testCase.scene, rendering.warnings, settings.load.strict, options_.warn);
      appendUnique(reported, rendering.warnings);

      Image& actual = rendering.image;
      actual.recipe = makeGoldenRecipe(actual.recipe, facts_, suite_, testCase.goldenName(pass));
      const std::optional<Image> heatMap = judge({testCase, model, plan, pass}, actual, result);
      if (result.isFailure() && result.status != CheckStatus::Broken) offerAsGolden(actual, result);
      if (!options_.actualFolder.empty())
        writeActual(options_.actualFolder / testCase.goldenName(pass), actual, heatMap, result);
      add(std::move(result));
    }
  }

  /// Compares `actual` with the golden, and fills in `result`. Returns the heat map of a failure, if it has
  /// one and any output needs it.
  std::optional<Image> judge(const CasePicture& picture, const Image& actual, CheckResult& result) {
    const std::optional<Image> expected = readGolden(result);
    std::optional<Image> heatMap;
    if (expected) {
      const Verdict verdict = judgeImages(*expected, actual, picture.testCase.rules);
      result.takeVerdict(verdict);
      if (result.isFailure()) {
        nameDifferingObjects(picture, *expected, verdict, result);
      } else if (picture.testCase.failsOnSceneChange && !result.sceneChanges.lines().empty()) {
        result.status = CheckStatus::Failed;
        result.messages = {"the pictures match, but the scene changed"};
      }
      const bool wantsMap = options_.keepReportImages || !options_.actualFolder.empty();
      if (result.isFailure() && wantsMap && verdict.comparison.sameSize)
        heatMap = makeHeatMap(*expected, actual, picture.testCase.rules.tolerance.levels, verdict.ignored);
    }
    if (result.isFailure() && options_.keepReportImages)
      result.keepReportImages(expected ? &*expected : nullptr, &actual, heatMap ? &*heatMap : nullptr);
    return heatMap;
  }

  /// Adds the objects on which the pixels of a failed comparison differ. A change to one object often moves
  /// the automatic camera a little, and so changes the pixels of all the others. In that case the scene is
  /// rendered again from the golden's camera, which leaves only the real differences.
  void nameDifferingObjects(const CasePicture& picture, const Image& expected, const Verdict& verdict,
                            CheckResult& result) {
    std::string prefix;
    const auto hasChanged = [&](const char* kind) { return std::ranges::count(verdict.changed, kind) > 0; };
    if (hasChanged("geometry") && hasChanged("camera") && verdict.comparison.sameSize) {
      // The golden's camera may be of no use for a model that has moved far, which is no reason to fail.
      catchFailure([&] {
        const std::optional<Settings> settings = withCameraOfGolden(picture.plan.settings, expected.recipe);
        if (!settings) return;
        const Plan steadyPlan = engine_.plan(*picture.model, *settings);
        const Image image =
            engine_.render(picture.model, steadyPlan, picture.pass, sampleTypeFor(result.golden)).image;
        const Verdict steady = judgeImages(expected, image, picture.testCase.rules);
        if (steady.comparison.percentBeyond >= verdict.comparison.percentBeyond) return;
        result.objects = findDifferingObjects(engine_, picture.model, steadyPlan, steady.differing);
        prefix = "from the golden's camera, ";
      });
    }
    if (prefix.empty())
      result.objects = findDifferingObjects(engine_, picture.model, picture.plan, verdict.differing);
    if (result.objects.empty()) return;
    result.messages.insert(result.messages.begin() + std::ssize(verdict.comparison.reasons),
                           prefix + describeDifferingObjects(result.objects));
  }

  /// Makes a failing picture the golden under --update, and otherwise records the command that would.
  void offerAsGolden(const Image& actual, CheckResult& result) const {
    if (const auto objection = reasonToKeepGolden(result.sceneChanges)) {
      if (options_.update) result.messages.push_back(*objection);
    } else if (options_.update) {
      options_.checkGoldenWritable(result.golden);
      saveImage(actual, result.golden);
      if (result.status == CheckStatus::Missing) result.messages.clear();
      result.status = CheckStatus::Updated;
    } else {
      result.acceptCommand =
          fmt::format("{} --update --filter {}", options_.command, shellQuote(result.name));
    }
  }

  void writeActual(const std::filesystem::path& file, const Image& actual,
                   const std::optional<Image>& heatMap, const CheckResult& result) const {
    options_.checkActualWritable(file);
    options_.checkActualWritable(heatMapBeside(file));
    removeStaleActual(file);
    if (!result.isFailure()) return;
    saveImage(actual, file);
    if (heatMap) saveImage(*heatMap, heatMapBeside(file));
  }

  void add(CheckResult result) {
    result.milliseconds = std::exchange(stopwatch_, {}).milliseconds();
    options_.onResult(results_.emplace_back(std::move(result)));
  }

  const Suite& suite_;
  Engine& engine_;
  const CheckOptions& options_;
  ModelCache models_;
  std::weak_ptr<const Model> measured_;  ///< The model that `facts_` describes.
  Json facts_;
  Stopwatch stopwatch_;
  std::vector<CheckResult> results_;
};

}  // namespace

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
