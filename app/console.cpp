#include "console.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/base/encoding.h"
#include "core/platform/standard_streams.h"
#include "core/platform/write_file.h"

namespace ssao::app {
namespace {

std::string formatDuration(double milliseconds) {
  const auto seconds = static_cast<long long>(std::ceil(milliseconds / 1000));
  if (seconds < 3600) return fmt::format("{}:{:02}", seconds / 60, seconds % 60);
  return fmt::format("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

}  // namespace

void Console::result(std::string_view line) {
  if (!mode.quiet) failure(line);
}

void Console::failure(std::string_view line) {
  if (mode.json) return;
  clearBar();
  writeStandardOutput(printable(line) + "\n");
}

void Console::document(const Json& json) {
  if (!mode.json || std::exchange(documentWritten_, true)) return;
  clearBar();
  writeStandardOutput(prettyJson(json));
}

void Console::detail(std::string_view line) {
  if (mode.verbose) toStandardError(line);
}

void Console::note(std::string_view line) {
  if (!mode.quiet) toStandardError(fmt::format("ssao-render: note: {}", line));
}

void Console::warning(std::string_view line) {
  if (!mode.quiet) toStandardError(fmt::format("ssao-render: warning: {}", line));
}

void Console::error(std::string_view line) {
  toStandardError(fmt::format("ssao-render: error: {}", line));
}

void Console::fatal(std::string_view message, int exitCode) noexcept {
  try {
    error(message);
    document({{"error", message}, {"exit_code", exitCode}});
  } catch (const std::exception&) {
    return;  // Stdout is closed or memory has run out. The exit code still reports the failure.
  }
}

void Console::progress(std::size_t done, std::size_t total, std::string_view unit) {
  progress(static_cast<double>(done) / static_cast<double>(total),
           fmt::format("{}/{} {}", done, total, unit));
}

void Console::progress(double fraction, std::string_view where) {
  if (mode.quiet) return;
  const bool onTerminal = isStandardErrorTerminal();
  const double now = running_.milliseconds();
  // In a log, the interval grows with the elapsed time, so that a run of a whole day prints about sixty
  // lines.
  const double intervalMs = onTerminal ? 100 : std::max(2000.0, lastProgress_ / 6);
  if (fraction >= 1) return clearBar();
  if (now - lastProgress_ < intervalMs) return;
  lastProgress_ = now;
  const double remainingMs = now * (1 - fraction) / fraction;
  const std::string status = fmt::format("{}, {} left", where, formatDuration(remainingMs));
  if (!onTerminal) return toStandardError(status);
  constexpr std::size_t kBarWidth = 30;
  writeStandardError(fmt::format("\r[{:<{}}] {}\033[K",
                                 std::string(static_cast<std::size_t>(kBarWidth * fraction), '#'), kBarWidth,
                                 status));
  barShown_ = true;
}

void Console::toStandardError(std::string_view line) {
  clearBar();
  writeStandardError(printable(line) + "\n");
}

void Console::clearBar() {
  if (std::exchange(barShown_, false)) writeStandardError("\r\033[K");
}

}  // namespace ssao::app
