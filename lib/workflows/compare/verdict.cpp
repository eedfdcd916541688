#include "workflows/compare/verdict.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/settings/syntax.h"

namespace ssao {

bool isToleranceKey(std::string_view name) {
  return std::ranges::any_of(kToleranceKeys, [&](const ToleranceKey& key) { return key.name == name; });
}

void setComparisonRule(ComparisonRules& rules, std::string_view key, std::string_view value) {
  Tolerance& tolerance = rules.tolerance;
  if (key == "exact" && syntax::onOff().read(key, value)) {
    tolerance = {.levels = 0, .percent = 0, .clusterPixels = 0};
  } else if (key == "exact" && tolerance.levels + tolerance.percent + tolerance.clusterPixels == 0) {
    tolerance = {};  // exact=false undoes an earlier exact=true, but leaves any other tolerance alone.
  }
  if (key == "tolerance-levels") tolerance.levels = syntax::number(0, 255).read(key, value);
  if (key == "allowed-percent") tolerance.percent = syntax::number(0, 100).read(key, value);
  if (key == "cluster-pixels") tolerance.clusterPixels = syntax::integer(0, 64).read(key, value);
  if (key == "max-levels") rules.maxLevels = syntax::orAuto(syntax::number(0, 255), "none").read(key, value);
  if (key == "ignore") rules.ignoredRects.push_back(parsePixelRect(value));
  if (key == "mask") rules.mask = value;
}

std::string formatTolerance(const Tolerance& tolerance, std::string_view key) {
  if (key == "tolerance-levels") return formatNumber(tolerance.levels);
  if (key == "allowed-percent") return formatNumber(tolerance.percent);
  return key == "cluster-pixels" ? std::to_string(tolerance.clusterPixels) : "";
}

std::string describeMetrics(const Comparison& comparison) {
  if (!comparison.sameSize) return {};
  return fmt::format(
      "mean error {:.3f}, RMSE {:.3f}, PSNR {:.1f} dB, SSIM {:.5f}, worst pixel {:.4g} levels at {},{}, "
      "{:.3g}% beyond tolerance, densest cluster {}; errors are in levels of 255, so the RMSE is {:.4f} from "
      "0 to 1",
      comparison.meanError, comparison.rmse, comparison.psnr, comparison.ssim, comparison.worstError,
      comparison.worstX, comparison.worstY, comparison.percentBeyond, comparison.densestCluster,
      comparison.rmse / 255);
}

Json toJson(const Comparison& comparison) {
  Json object = {{"match", comparison.match}, {"same_size", comparison.sameSize}};
  if (comparison.sameSize) {
    object.update(
        {{"mean_error", comparison.meanError},
         {"rmse", comparison.rmse},
         {"normalized_rmse", comparison.rmse / 255},
         {"psnr", comparison.psnr},
         {"ssim", comparison.ssim},
         {"worst", {{"error", comparison.worstError}, {"x", comparison.worstX}, {"y", comparison.worstY}}},
         {"percent_beyond", comparison.percentBeyond},
         {"densest_cluster", comparison.densestCluster},
         {"non_finite_pixels", comparison.nonFinitePixels}});
  }
  object["channels"] = comparison.channels;
  object["reasons"] = comparison.reasons;
  object["recipe_changes"] = comparison.recipeChanges;
  return object;
}

Json toJson(const Verdict& verdict) {
  Json object = toJson(verdict.comparison);
  object["notes"] = verdict.notes;
  object["changed"] = verdict.changed;
  object["scene_changes"] =
      verdict.sceneChanges.isFromFacts ? verdict.sceneChanges.lines() : std::vector<std::string>();
  return object;
}

}  // namespace ssao
