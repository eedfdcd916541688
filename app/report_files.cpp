#include "report_files.h"

#include <fmt/format.h>

#include <cstdlib>

#include "core/platform/file_status.h"
#include "core/platform/write_file.h"
#include "ssao/error.h"

namespace ssao::app {
namespace {

/// Returns whether the file is GitHub's summary of the current step, which other commands add to as well.
bool isStepSummary(const std::filesystem::path& file) {
  const char* summary = std::getenv("GITHUB_STEP_SUMMARY");
  return summary != nullptr && file == summary;
}

}  // namespace

std::vector<Flag> reportFlags() {
  return {
      {.name = "report",
       .placeholder = "DIR",
       .help = "Write a self-contained HTML report to DIR/index.html",
       .group = "Reports"},
      {.name = "junit", .placeholder = "FILE", .help = "Write the results as JUnit XML", .group = "Reports"},
      {.name = "markdown",
       .placeholder = "FILE",
       .help = "Write a summary in Markdown, for a pull request. If the file is $GITHUB_STEP_SUMMARY, the "
               "summary is added to it",
       .group = "Reports"}};
}

ReportFiles::ReportFiles(const Arguments& arguments,
                         const std::function<void(const std::filesystem::path&)>& refuseIfInput)
    : junit_(arguments.value("junit")), markdown_(arguments.value("markdown")) {
  if (const auto folder = arguments.value("report")) page_ = std::filesystem::path(*folder) / "index.html";
  if (junit_ == "-" || markdown_ == "-")
    throw UsageError(fmt::format("the results are printed on stdout, so --{} needs a file name",
                                 junit_ == "-" ? "junit" : "markdown"));
  std::set<std::filesystem::path> names;
  for (const auto& output : {page_, junit_, markdown_}) {
    if (!output) continue;
    if (!names.insert(output->lexically_normal()).second && *output != kNullDevice)
      throw UsageError(fmt::format("two reports would be written to '{}'", output->string()));
    refuseIfInput(*output);
    checkWritable(*output);
  }
}

void ReportFiles::write(const CheckRun& run, Console& console) const {
  if (page_) writeFile(*page_, htmlReport(run));
  if (junit_) writeFile(*junit_, junitReport(run));
  if (markdown_ && isStepSummary(*markdown_)) {
    Journal(*markdown_).append(markdownReport(run));
  } else if (markdown_) {
    writeFile(*markdown_, markdownReport(run));
  }
  if (page_) console.result("Report: " + page_->string());
}

std::string formatGivenFlags(const Arguments& arguments, const std::vector<Flag>& flags) {
  std::string words;
  for (const Flag& flag : flags) {
    for (const std::string& value : arguments.values(flag.name))
      words += fmt::format(" --{}={}", flag.name, shellQuote(value));
  }
  return words;
}

}  // namespace ssao::app
