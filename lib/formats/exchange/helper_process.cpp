#include "formats/exchange/helper_process.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <system_error>
#include <utility>

#include "core/base/encoding.h"
#include "core/base/parallel.h"
#include "core/base/stopwatch.h"
#include "core/base/text.h"
#include "core/platform/child_process.h"
#include "core/platform/dynamic_loader.h"
#include "core/platform/file_status.h"
#include "formats/exchange/protocol.h"
#include "formats/format.h"

namespace ssao::exchange {
namespace {

namespace fs = std::filesystem;

std::string environmentOrEmpty(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

fs::path locateHelper(const HelperProgram& helper) {
  // These folders cover a wheel or an archive, a build folder, and an installation's bin/, lib/ and
  // lib/TRIPLET/.
  std::vector<fs::path> folders;
  for (const char* folder :
       {"", "step", "libexec/ssao-render", "../libexec/ssao-render", "../../libexec/ssao-render"})
    folders.push_back(ownFolder() / folder);
  if (const std::string given = environmentOrEmpty("SSAO_HELPERS"); !given.empty()) folders = {given};
  for (const fs::path& folder : folders) {
    if (isExecutableFile(folder / helper.program)) return folder / helper.program;
  }
  throw ReadError{fmt::format("{} files need the helper {}, which is missing; {}", helper.formats,
                              helper.program, helper.installHint)};
}

ChildChannel openHelperChannel() {
  try {
    return {};
  } catch (const std::system_error& error) {
    throw ReadError{fmt::format("its helper cannot be started: {}", error.code().message())};
  }
}

ChildProcess startHelperProcess(const std::vector<std::string>& command, ChildChannel& data,
                                ChildChannel& log) {
  try {
    return {command, data, log};
  } catch (const std::system_error& error) {
    throw ReadError{fmt::format("its helper '{}' cannot be started: {}", command[0], error.code().message())};
  }
}

constexpr const char* kRaiseLimits = "SSAO_HELPER_LIMITS=4 in the environment allows four times as much";

/// A helper's time limit. It counts only the time in which this process runs, so that a suspended job does
/// not time out.
class Deadline {
 public:
  static constexpr int kPollInterval = 50;  ///< In milliseconds.

  explicit Deadline(double seconds) : seconds_(seconds) {}

  /// Throws ReadError once the time is up. Call it after each poll; a much longer gap counts as a suspension.
  void check(const HelperProgram& helper) {
    throwIfCancelled();
    spent_ += std::min(std::exchange(lap_, {}).milliseconds(), 10.0 * kPollInterval) / 1000;
    if (spent_ > seconds_) {
      throw ReadError{fmt::format(
          "the helper for {} files was stopped after {:.3g} s, its time limit for a file of this size; {}",
          helper.formats, seconds_, kRaiseLimits)};
    }
  }

 private:
  double seconds_;
  double spent_ = 0;
  Stopwatch lap_;
};

[[noreturn]] void throwOutOfMemory(const HelperProgram& helper, double megabytes) {
  throw ReadError{fmt::format(
      "the helper for {} files ran out of memory (its limit is {:.0f} MB for a file of this size); {}",
      helper.formats, megabytes, kRaiseLimits)};
}

/// Throws a ReadError that explains the failure, unless the helper exited normally.
void checkStatus(const HelperProgram& helper, const ChildExit& status, std::string_view log,
                 double megabytes) {
  constexpr int kLoaderExitCode = 127;
  if (status.signal != 0) {
    throw ReadError{fmt::format(
        "the helper for {} files {} (signal {}: {}){}", helper.formats,
        status.wasKilled ? "was killed" : "crashed", status.signal, status.signalName(),
        status.wasKilled ? ", perhaps for lack of memory" : "; export the model again, or as glTF")};
  }
  const int code = status.code;
  if (code == 0) return;
  if (code == protocol::kOutOfMemory) throwOutOfMemory(helper, megabytes);
  const std::string lastLine = printable(split(trim(log), '\n').back());
  if (code == kLoaderExitCode)
    throw ReadError{fmt::format("its helper cannot be started ({}); {}", lastLine, helper.installHint)};
  throw ReadError{
      fmt::format("the helper for {} files failed with exit code {}: {}", helper.formats, code, lastLine)};
}

std::vector<std::string> buildHelperCommand(const HelperProgram& helper,
                                            const std::vector<std::string>& arguments) {
  std::vector<std::string> commandLine = {locateHelper(helper), std::to_string(currentProcessId())};
  commandLine.insert(commandLine.end(), arguments.begin(), arguments.end());
  // If the archive's launcher started this process through its own dynamic loader, the helper needs that
  // loader too; see app/packaging/launcher.cpp.
  if (const fs::path runtime = ownFolder() / "../runtime";
      wasStartedThroughLoader() && isExecutableFile(runtime / "ld.so"))
    commandLine.insert(commandLine.begin(),
                       {runtime / "ld.so", "--library-path", "$ORIGIN/../runtime:$ORIGIN/../../runtime"});
  return commandLine;
}

}  // namespace

FileBytes runHelper(const HelperProgram& helper, const std::vector<std::string>& arguments,
                    std::string_view bytes) {
  constexpr std::size_t kMaxLogBytes = 400;
  const double factor = std::max(parseNumber(environmentOrEmpty("SSAO_HELPER_LIMITS")).value_or(1), 0.0);
  const double fileMegabytes = static_cast<double>(bytes.size()) / 1e6;
  const double megabytes = factor * (helper.baseMegabytes + helper.megabytesPerMegabyte * fileMegabytes);
  Deadline deadline(factor * (helper.baseSeconds + helper.secondsPerMegabyte * fileMegabytes));
  ChildChannel data = openHelperChannel();
  ChildChannel log = openHelperChannel();
  ChildProcess child = startHelperProcess(buildHelperCommand(helper, arguments), data, log);
  // The helper waits for the file's bytes, so these limits are in place before it reads anything.
  child.limitMemory(1e6 * megabytes);
  child.disableCoreDumps();

  FileBytes response;
  FileBytes logTail;
  data.send(bytes);
  std::optional<ChildExit> status;
  while (!status) {
    const bool isOpen = data.isOpen() || log.isOpen();
    if (!isOpen && (status = child.pollExit())) break;
    ChildChannel::wait(data, log, /*hasDataToSend=*/!bytes.empty(), isOpen ? Deadline::kPollInterval : 1);
    if (!bytes.empty()) data.send(bytes);
    data.receive(response);
    log.receive(logTail);
    if (logTail.size() > kMaxLogBytes) logTail.erase(logTail.begin(), logTail.end() - kMaxLogBytes);
    if (static_cast<double>(response.size()) > 1e6 * megabytes) throwOutOfMemory(helper, megabytes);
    // Some sandboxes, such as gVisor, accept the memory limit but do not enforce it, so check it here too.
    // The resident size includes the libraries' code, which needs an allowance.
    constexpr double kMegabytesOfCode = 200;
    if (child.residentBytes() > 1e6 * (megabytes + kMegabytesOfCode)) throwOutOfMemory(helper, megabytes);
    deadline.check(helper);
  }
  checkStatus(helper, *status, view(logTail), megabytes);
  return response;
}

}  // namespace ssao::exchange
