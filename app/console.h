#pragma once

#include <string_view>

#include "core/base/json.h"
#include "core/base/stopwatch.h"

namespace ssao::app {

/// Results go to stdout, and all else to stderr. Text from files is made safe for a terminal on the way.
class Console {
 public:
  struct Mode {
    bool json = false;
    bool quiet = false;
    bool verbose = false;
  };

  Mode mode;

  /// A line of a result, unless --json or --quiet.
  void result(std::string_view line);

  /// The same, but also under --quiet.
  void failure(std::string_view line);

  /// The whole of stdout under --json, and else nothing.
  void document(const Json& json);

  void detail(std::string_view line);
  void note(std::string_view line);
  void warning(std::string_view line);
  void error(std::string_view line);

  /// An error that ends the run.
  void fatal(std::string_view message, int exitCode) noexcept;

  /// A bar with the time left on a terminal; elsewhere a plain line now and then.
  void progress(std::size_t done, std::size_t total, std::string_view unit);

  /// The same for a share from 0 to 1, with a few words on where the run is.
  void progress(double fraction, std::string_view where);

  /// Since the program started.
  [[nodiscard]] double milliseconds() const { return running_.milliseconds(); }

 private:
  void toStandardError(std::string_view line);
  void clearBar();

  bool documentWritten_ = false;
  bool barShown_ = false;
  Stopwatch running_;
  double lastProgress_ = 0;
};

}  // namespace ssao::app
