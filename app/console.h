// Everything that the commands print: results, JSON, warnings, errors and progress.
#pragma once

#include <string_view>

#include "core/base/json.h"
#include "core/base/stopwatch.h"

namespace ssao::app {

/// Prints results to stdout, and everything else to stderr. Text is sanitised for the terminal first, because
/// it may contain control characters from a file.
class Console {
 public:
  struct Mode {
    bool json = false;
    bool quiet = false;
    bool verbose = false;
  };

  Mode mode;

  /// Prints a line of the result to stdout, except under --json or --quiet.
  void result(std::string_view line);

  /// Prints a line about a failure to stdout, even under --quiet, but not under --json.
  void failure(std::string_view line);

  /// Prints the JSON document to stdout under --json, and otherwise does nothing. Only the first call prints.
  void document(const Json& json);

  /// Prints a line to stderr, but only under --verbose.
  void detail(std::string_view line);
  /// Prints a note to stderr, except under --quiet.
  void note(std::string_view line);
  /// Prints a warning to stderr, except under --quiet.
  void warning(std::string_view line);
  /// Prints an error to stderr in any mode.
  void error(std::string_view line);

  /// Prints the error that ends the run. Under --json, it also prints the error as the JSON document.
  void fatal(std::string_view message, int exitCode) noexcept;

  /// Shows that `done` of `total` items are finished, with an estimate of the time left. A terminal gets a
  /// progress bar, and a log gets an occasional plain line. `unit` is a plural noun, such as "scenes".
  void progress(std::size_t done, std::size_t total, std::string_view unit);

  /// Shows progress as a `fraction` from 0 to 1. `where` is a short text to print with it, such as "40%
  /// baked".
  void progress(double fraction, std::string_view where);

  /// Returns the time since the program started.
  [[nodiscard]] double milliseconds() const { return running_.milliseconds(); }

 private:
  void toStandardError(std::string_view line);
  void clearBar();

  bool documentWritten_ = false;
  bool barShown_ = false;
  Stopwatch running_;
  double lastProgress_ = 0;  ///< When progress was last shown, in milliseconds since the start.
};

}  // namespace ssao::app
