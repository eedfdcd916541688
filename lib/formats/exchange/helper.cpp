#include "formats/exchange/helper.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <link.h>
#include <spawn.h>
#include <sys/auxv.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>
#include <fstream>

#include "core/base/encoding.h"
#include "core/base/parallel.h"
#include "core/base/stopwatch.h"
#include "core/base/text.h"
#include "core/platform/descriptor.h"
#include "formats/exchange/handover.h"
#include "formats/format.h"

namespace ssao::exchange {
namespace {

namespace fs = std::filesystem;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// Of the program or the shared library that holds this code.
fs::path ownFolder() {
  Dl_info info{};
  link_map* module = nullptr;
  dladdr1(reinterpret_cast<void*>(&ownFolder), &info, reinterpret_cast<void**>(&module), RTLD_DL_LINKMAP);
  // Only a program has no name there. Where a loader was told to start it, /proc names that loader.
  const bool asksProc = *module->l_name == '\0' && getauxval(AT_BASE) != 0;
  std::error_code error;
  const fs::path file = fs::canonical(asksProc ? "/proc/self/exe" : info.dli_fname, error);
  return (error ? fs::canonical(info.dli_fname, error) : file).parent_path();
}

/// It is found at start-up, before a host can change its working folder.
const fs::path kOwnFolder = ownFolder();

fs::path locate(const Helper& helper) {
  // As in a wheel or an archive, a build folder, and an installation's bin/, lib/ and lib/TRIPLET/.
  std::vector<fs::path> folders;
  for (const char* folder :
       {"", "step", "libexec/ssao-render", "../libexec/ssao-render", "../../libexec/ssao-render"})
    folders.push_back(kOwnFolder / folder);
  if (const std::string given = variable("SSAO_HELPERS"); !given.empty()) folders = {given};
  for (const fs::path& folder : folders) {
    if (access((folder / helper.program).c_str(), X_OK) == 0) return folder / helper.program;
  }
  throw ReadError{fmt::format("{} files need the helper {}, which is missing; {}", helper.formats,
                              helper.program, helper.remedy)};
}

/// Our end of a pair of sockets, and the child's.
struct Channel {
  Descriptor own;
  Descriptor childs;

  Channel() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      throw ReadError{fmt::format("its helper cannot be started: {}", std::strerror(errno))};
    own = Descriptor(ends[0]);
    // A host may have closed its standard streams, whose numbers the child needs for others.
    childs = Descriptor(fcntl(Descriptor(ends[1]).get(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  }

  /// Adds what has arrived. Gives false at the end.
  bool receive(FileBytes& bytes) const {
    std::array<char, 1U << 16U> piece;
    for (int round = 0; round < 64; ++round) {
      const ssize_t count = recv(own.get(), piece.data(), piece.size(), MSG_DONTWAIT);
      if (count <= 0) return count < 0 && (errno == EAGAIN || errno == EINTR);
      bytes.insert(bytes.end(), piece.begin(), piece.begin() + count);
    }
    return true;
  }

  /// Takes off what it could send. All that is left goes if the child has stopped reading.
  void send(std::string_view& bytes) const {
    const ssize_t count = ::send(own.get(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count >= 0) bytes.remove_prefix(count);
    if (count < 0 && errno != EAGAIN && errno != EINTR) bytes = {};
    if (bytes.empty()) shutdown(own.get(), SHUT_WR);
  }
};

class Child {
 public:
  Child(std::vector<std::string> words, const Channel& data, const Channel& log) {
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, data.childs.get(), STDIN_FILENO);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
      posix_spawn_file_actions_adddup2(&actions, log.childs.get(), stream);
    // In a group of its own, so that Ctrl-C is for the host to act on, and does not look like a crash.
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
    const int error = posix_spawn(&id_, pointers[0], &actions, &attributes, pointers.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0)
      throw ReadError{fmt::format("its helper '{}' cannot be started: {}", words[0], std::strerror(error))};
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ == 0) return;
    kill(id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) continue;
  }

  /// No higher than the process's own.
  void limit(decltype(RLIMIT_DATA) resource, double most) const {
    rlimit bounds{};
    getrlimit(resource, &bounds);
    bounds.rlim_cur = std::min(bounds.rlim_cur, static_cast<rlim_t>(std::min(most, 1e18)));
    prlimit(id_, resource, &bounds, nullptr);
  }

  /// The memory that it holds now, or 0 if the system does not say.
  [[nodiscard]] double residentBytes() const {
    double allPages = 0;
    double residentPages = 0;
    std::ifstream(fmt::format("/proc/{}/statm", id_)) >> allPages >> residentPages;
    return residentPages * static_cast<double>(sysconf(_SC_PAGESIZE));
  }

  /// As waitpid() has it, once it has ended. It is 0 for a host that reaps its children itself.
  std::optional<int> status() {
    int status = 0;
    const pid_t ended = waitpid(id_, &status, WNOHANG);
    if (ended == 0 || (ended < 0 && errno == EINTR)) return std::nullopt;
    id_ = 0;
    return status;
  }

 private:
  pid_t id_ = 0;
};

constexpr const char* kRaiseLimits = "SSAO_HELPER_LIMITS=4 in the environment allows four times as much";

/// Counts the time that passes while this process runs, so that a suspended job does not run out of it.
class Deadline {
 public:
  static constexpr int kTick = 50;  ///< Milliseconds.

  explicit Deadline(double seconds) : seconds_(seconds) {}

  void check(const Helper& helper) {
    throwIfStopped();
    spent_ += std::min(std::exchange(lap_, {}).milliseconds(), 10.0 * kTick) / 1000;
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

[[noreturn]] void failForMemory(const Helper& helper, double megabytes) {
  throw ReadError{fmt::format(
      "the helper for {} files ran out of memory, of which it may take {:.0f} MB for a file of this size; {}",
      helper.formats, megabytes, kRaiseLimits)};
}

void checkStatus(const Helper& helper, int status, std::string_view log, double megabytes) {
  constexpr int kOfLoader = 127;
  if (WIFSIGNALED(status)) {
    const int signal = WTERMSIG(status);
    throw ReadError{fmt::format(
        "the helper for {} files {} (signal {}: {}){}", helper.formats,
        signal == SIGKILL ? "was killed" : "crashed", signal, strsignal(signal),
        signal == SIGKILL ? ", perhaps for lack of memory" : "; export the model again, or as glTF")};
  }
  const int code = WEXITSTATUS(status);
  if (code == 0) return;
  if (code == handover::kOutOfMemory) failForMemory(helper, megabytes);
  const std::string said = printable(split(trim(log), '\n').back());
  if (code == kOfLoader)
    throw ReadError{fmt::format("its helper cannot be started ({}); {}", said, helper.remedy)};
  throw ReadError{
      fmt::format("the helper for {} files failed with exit code {}: {}", helper.formats, code, said)};
}

std::vector<std::string> commandFor(const Helper& helper, const std::vector<std::string>& arguments) {
  std::vector<std::string> words = {locate(helper), std::to_string(getpid())};
  words.insert(words.end(), arguments.begin(), arguments.end());
  // The archive's launcher has started this process with a loader of its own; see app/packaging/launcher.cpp.
  if (const fs::path runtime = kOwnFolder / "../runtime";
      getauxval(AT_BASE) == 0 && access((runtime / "ld.so").c_str(), X_OK) == 0)
    words.insert(words.begin(),
                 {runtime / "ld.so", "--library-path", "$ORIGIN/../runtime:$ORIGIN/../../runtime"});
  return words;
}

}  // namespace

FileBytes ask(const Helper& helper, const std::vector<std::string>& arguments, std::string_view bytes) {
  constexpr std::size_t kLongestLog = 400;
  const double factor = std::max(parseNumber(variable("SSAO_HELPER_LIMITS")).value_or(1), 0.0);
  const double size = static_cast<double>(bytes.size()) / 1e6;
  const double megabytes = factor * (helper.megabytes + helper.megabytesPerMegabyte * size);
  Deadline deadline(factor * (helper.seconds + helper.secondsPerMegabyte * size));
  Channel data;
  Channel log;
  Child child(commandFor(helper, arguments), data, log);
  data.childs.close();
  log.childs.close();
  // It waits for the bytes, and so does nothing with them before these hold.
  child.limit(RLIMIT_DATA, 1e6 * megabytes);
  child.limit(RLIMIT_CORE, 0);

  FileBytes answer;
  FileBytes said;
  data.send(bytes);
  std::array<pollfd, 2> waits = {{{data.own.get(), POLLIN, 0}, {log.own.get(), POLLIN, 0}}};
  std::optional<int> status;
  while (!status) {
    const bool isOpen = waits[0].fd >= 0 || waits[1].fd >= 0;
    if (!isOpen && (status = child.status())) break;
    waits[0].events = bytes.empty() ? POLLIN : POLLIN | POLLOUT;
    poll(waits.data(), waits.size(), isOpen ? Deadline::kTick : 1);
    if (!bytes.empty()) data.send(bytes);
    if (!data.receive(answer)) waits[0].fd = -1;
    if (!log.receive(said)) waits[1].fd = -1;
    if (said.size() > kLongestLog) said.erase(said.begin(), said.end() - kLongestLog);
    if (static_cast<double>(answer.size()) > 1e6 * megabytes) failForMemory(helper, megabytes);
    // Some sandboxes, such as gVisor, accept RLIMIT_DATA and do not enforce it. The libraries' own code is
    // resident too.
    constexpr double kMegabytesOfCode = 200;
    if (child.residentBytes() > 1e6 * (megabytes + kMegabytesOfCode)) failForMemory(helper, megabytes);
    deadline.check(helper);
  }
  checkStatus(helper, *status, view(said), megabytes);
  return answer;
}

}  // namespace ssao::exchange
