#include "workflows/check/result.h"

#include <array>

#include "core/base/text.h"
#include "core/image/png.h"
#include "workflows/compare/heat_map.h"

namespace ssao {

std::string statusName(CheckStatus status) {
  constexpr std::array kNames = {"failed", "missing", "broken", "updated", "passed"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::vector<std::string> CheckResult::explanation() const {
  std::vector<std::string> lines = messages;
  const std::vector<std::string> changes = sceneChanges.lines();
  if (status == CheckStatus::Passed && !changes.empty())
    lines.emplace_back("the pictures match, but the scene changed");
  appendUnique(lines, changes);
  for (const std::string& note : notes) lines.push_back("note: " + note);
  return lines;
}

void CheckResult::takeVerdict(const Verdict& verdict) {
  comparison = verdict.comparison;
  status = comparison->match ? CheckStatus::Passed : CheckStatus::Failed;
  messages = comparison->reasons;
  appendUnique(messages, comparison->recipeChanges);
  notes = verdict.notes;
  sceneChanges = verdict.sceneChanges;
  changed = verdict.changed;
}

void CheckResult::keepReportImages(const Image* expected, const Image* actual, const Image* heatMap) {
  if (expected != nullptr) expectedPng = encodePng(makePreview(*expected));
  if (actual != nullptr) actualPng = encodePng(makePreview(*actual));
  if (heatMap != nullptr) heatMapPng = encodePng(*heatMap);
}

}  // namespace ssao
