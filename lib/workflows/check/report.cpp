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
  return {{"name", result.name},
          {"pass", result.pass},
          {"status", statusName(result.status)},
          {"scene", result.scene.string()},
          {"golden", result.golden.string()},
          {"messages", result.messages},
          {"comparison", result.comparison ? toJson(*result.comparison) : Json()}};
}

/// Returns the command that updates this result's golden, or an empty string if updating would not help.
std::string acceptCommand(const CheckRun& run, const CheckResult& result) {
  if (result.status != CheckStatus::Failed && result.status != CheckStatus::Missing) return {};
  return fmt::format("{} --update --filter {}", run.command, shellQuote(result.name));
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
  Json document = {{"suite", run.suite.string()}, {"passed", run.count(CheckStatus::Passed)},
                   {"failed", run.failures()},    {"updated", run.count(CheckStatus::Updated)},
                   {"results", Json::array()},    {"unused_goldens", Json::array()}};
  for (const CheckResult& result : run.results) document["results"].push_back(resultToJson(result));
  for (const auto& golden : run.unusedGoldens) document["unused_goldens"].push_back(golden.string());
  return document;
}

std::string htmlReport(const CheckRun& run) {
  Json data = toJson(run);
  data["summary"] = run.summary();
  for (std::size_t i = 0; i < run.results.size(); ++i) {
    const CheckResult& result = run.results[i];
    data["results"][i].update({{"metrics", result.comparison ? describeMetrics(*result.comparison) : ""},
                               {"accept", acceptCommand(run, result)},
                               {"expected", encodeBase64(result.expectedPng)},
                               {"actual", encodeBase64(result.actualPng)},
                               {"heat", encodeBase64(result.heatMapPng)}});
  }
  return renderHtmlPage("check.html", data);
}

std::string junitReport(const CheckRun& run) {
  const std::string suite = escapeXml(run.suite.string());
  std::string cases;
  double milliseconds = 0;
  for (const CheckResult& result : run.results) {
    milliseconds += result.milliseconds;
    cases += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}")", suite,
                         escapeXml(result.name + (result.pass.empty() ? "" : " (" + result.pass + ")")),
                         result.milliseconds / 1000);
    if (!result.isFailure()) {
      cases += "/>\n";
      continue;
    }
    // GitLab shows only the body, and Jenkins leads with the message.
    std::vector<std::string> lines = result.messages;
    lines.push_back(result.comparison ? describeMetrics(*result.comparison) : "");
    lines.push_back(acceptCommand(run, result));
    std::erase(lines, "");
    cases += fmt::format(">\n      <{0} message=\"{1}\">{2}</{0}>\n    </testcase>\n",
                         result.status == CheckStatus::Broken ? "error" : "failure",
                         escapeXml(join(result.messages, "; ")), escapeXml(join(lines, "\n")));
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

}  // namespace ssao
