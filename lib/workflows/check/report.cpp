#include "workflows/check/report.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/base/base64.h"
#include "core/base/text.h"
#include "workflows/batch/markup.h"
#include "workflows/compare/verdict.h"

namespace ssao {
namespace {

Json resultToJson(const CheckResult& result) {
  Json objects = Json::array();
  for (const auto& [name, kind, percent] : result.objects)
    objects.push_back({{"name", name}, {"kind", kind}, {"percent", percent}});
  std::vector<std::string> messages = result.messages;
  if (result.status != CheckStatus::Passed) appendUnique(messages, result.sceneChanges.lines());
  return {{"name", result.name},
          {"pass", result.pass},
          {"status", statusName(result.status)},
          {"scene", result.scene.string()},
          {"golden", result.golden.string()},
          {"messages", messages},
          {"comparison", result.comparison ? toJson(*result.comparison) : Json()},
          {"changed", result.changed},
          {"scene_changes", result.sceneChanges.lines()},
          {"objects", objects},
          {"notes", result.notes},
          {"warnings", result.warnings}};
}

std::vector<std::string> pathsToStrings(const std::vector<std::filesystem::path>& paths) {
  return {paths.begin(), paths.end()};
}

std::string junitElement(std::string_view tag, const std::vector<std::string>& lines) {
  return lines.empty() ? "" : fmt::format("      <{0}>{1}</{0}>\n", tag, escapeXml(join(lines, "\n")));
}

std::string junitCaseBody(const CheckResult& result) {
  const std::string warnings = junitElement("system-err", result.warnings);
  std::vector<std::string> lines = result.explanation();
  if (!result.isFailure()) return junitElement("system-out", lines) + warnings;
  // GitLab shows only the body, and Jenkins leads with the message.
  const std::string message = join(lines, "; ");
  for (const std::string& warning : result.warnings) lines.push_back("warning: " + warning);
  lines.push_back(result.comparison ? describeMetrics(*result.comparison) : "");
  lines.push_back(result.acceptCommand);
  std::erase(lines, "");
  return fmt::format("      <{0} message=\"{1}\">{2}</{0}>\n{3}",
                     result.status == CheckStatus::Broken ? "error" : "failure", escapeXml(message),
                     escapeXml(join(lines, "\n")), warnings);
}

/// Joins the first entries of a section of the Markdown report, and says how many it left out.
std::string markdownSection(std::string_view heading, const std::vector<std::string>& entries) {
  constexpr std::size_t kMaxSectionBytes = 10'000;
  if (entries.empty()) return {};
  std::string text = fmt::format("\n### {}\n\n", heading);
  std::size_t shown = 0;
  while (shown < entries.size() && text.size() + entries[shown].size() <= kMaxSectionBytes)
    text += entries[shown++];
  return shown == entries.size()
             ? text
             : text + fmt::format("\n{} more are not listed here.\n", entries.size() - shown);
}

std::vector<std::string> markdownListItems(const std::vector<std::string>& texts) {
  std::vector<std::string> items;
  items.reserve(texts.size());
  for (const std::string& text : texts) items.push_back(fmt::format("- {}\n", markdownCode(text)));
  return items;
}

/// Returns an entry for each of the results for which `isListed` holds. One change to a model usually affects
/// all of its pictures, so those share an entry, which shows the one that differs most.
template <typename IsListed>
std::vector<std::string> markdownEntries(const std::vector<CheckResult>& results, const IsListed& isListed) {
  std::vector<const CheckResult*> listed;
  for (const CheckResult& result : results) {
    if (isListed(result)) listed.push_back(&result);
  }
  const auto difference = [](const CheckResult* one) {
    return one->comparison ? one->comparison->percentBeyond : 0;
  };
  std::vector<std::string> entries;
  for (auto first = listed.begin(); first != listed.end();) {
    const CheckResult& head = **first;
    const bool hasOneCause =
        !head.scene.empty() && (head.status == CheckStatus::Missing || !head.sceneChanges.lines().empty());
    const auto end = std::find_if(first + 1, listed.end(), [&](const CheckResult* other) {
      return !hasOneCause || other->scene != head.scene || other->status != head.status ||
             other->sceneChanges.lines() != head.sceneChanges.lines();
    });
    const CheckResult& worst = **std::ranges::max_element(first, end, {}, difference);
    const std::vector<std::string> lines = worst.explanation();
    const std::string others =
        end - first > 1 ? fmt::format(", and {} of this model", formatCount(end - first - 1, "other picture"))
                        : "";
    entries.push_back(fmt::format("**{}** {}{}\n\n{}\n", statusName(worst.status),
                                  markdownCode(worst.title()), others,
                                  lines.empty() ? "" : markdownBlock(lines)));
    first = end;
  }
  return entries;
}

}  // namespace

std::size_t CheckRun::count(CheckStatus status) const {
  return std::ranges::count_if(results, [&](const auto& result) { return result.status == status; });
}

std::size_t CheckRun::failures() const {
  return results.size() - count(CheckStatus::Passed) - count(CheckStatus::Updated);
}

std::string CheckRun::summary() const {
  std::string text = fmt::format("{} passed, {} failed", count(CheckStatus::Passed), failures());
  if (count(CheckStatus::Updated) > 0) text += fmt::format(", {} updated", count(CheckStatus::Updated));
  return text;
}

Json toJson(const CheckRun& run) {
  Json document = {{"suite", run.title},
                   {"passed", run.count(CheckStatus::Passed)},
                   {"failed", run.failures()},
                   {"updated", run.count(CheckStatus::Updated)},
                   {"results", Json::array()},
                   {"unused_goldens", pathsToStrings(run.unusedGoldens)},
                   {"pruned_goldens", pathsToStrings(run.prunedGoldens)},
                   {"warnings", run.warnings}};
  for (const CheckResult& result : run.results) document["results"].push_back(resultToJson(result));
  return document;
}

std::string htmlReport(const CheckRun& run) {
  Json data = toJson(run);
  data["summary"] = run.summary();
  for (std::size_t i = 0; i < run.results.size(); ++i) {
    const CheckResult& result = run.results[i];
    data["results"][i].update({{"metrics", result.comparison ? describeMetrics(*result.comparison) : ""},
                               {"accept", result.acceptCommand},
                               {"explanation", result.explanation()},
                               {"expected", encodeBase64(result.expectedPng)},
                               {"actual", encodeBase64(result.actualPng)},
                               {"heat", encodeBase64(result.heatMapPng)}});
  }
  return renderHtmlPage("check.html", data);
}

std::string junitReport(const CheckRun& run) {
  const std::string suite = escapeXml(run.title);
  std::string cases;
  double milliseconds = 0;
  for (const CheckResult& result : run.results) {
    milliseconds += result.milliseconds;
    cases += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}")", suite,
                         escapeXml(result.title()), result.milliseconds / 1000);
    const std::string body = junitCaseBody(result);
    cases += body.empty() ? "/>\n" : ">\n" + body + "    </testcase>\n";
  }
  const std::size_t errors = run.count(CheckStatus::Broken);
  const std::string counts =
      fmt::format(R"(tests="{}" failures="{}" errors="{}" time="{:.3f}")", run.results.size(),
                  run.failures() - errors, errors, milliseconds / 1000);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite name=\"{1}\" {0}>\n{2}"
      "  </testsuite>\n</testsuites>\n",
      counts, suite, cases);
}

std::string markdownReport(const CheckRun& run) {
  const auto hasFailed = [](const CheckResult& result) { return result.isFailure(); };
  const auto wasUpdated = [](const CheckResult& result) { return result.status == CheckStatus::Updated; };
  const auto hasRemarks = [](const CheckResult& result) {
    return result.status == CheckStatus::Passed && !result.explanation().empty();
  };
  std::string text =
      fmt::format("## {} {}: {}\n", run.failures() > 0 ? "❌" : "✅", markdownCode(run.title), run.summary());
  text += markdownSection("Failures", markdownEntries(run.results, hasFailed));
  if (!run.acceptCommand.empty())
    text += "\nIf the new images are right, accept them with:\n\n" + markdownBlock({run.acceptCommand});
  return text + markdownSection("Updated", markdownEntries(run.results, wasUpdated)) +
         markdownSection("Passed, with remarks", markdownEntries(run.results, hasRemarks)) +
         markdownSection("Warnings", markdownListItems(run.warnings)) +
         markdownSection("Goldens that no case uses, which `--prune` removes",
                         markdownListItems(pathsToStrings(run.unusedGoldens)));
}

}  // namespace ssao
