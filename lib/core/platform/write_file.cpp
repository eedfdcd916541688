#include "core/platform/write_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <functional>
#include <mutex>
#include <random>
#include <system_error>

#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

constexpr mode_t kNewFileMode = 0666;

std::recursive_mutex replacementMutex;

/// Returns advice for an errno value, to be appended to the message.
std::string_view remedyFor(int error) {
  switch (error) {
    case ENOSPC:
    case EDQUOT:
      return "; free some space or write elsewhere";
    case EFBIG:
      return "; raise the file-size limit (ulimit -f)";
    case EACCES:
    case EPERM:
    case EROFS:
      return "; choose a place that you may write to";
    case EPIPE:
      return "; the program reading it stopped early";
    case EISDIR:
      return "; give a file name";
    case ENOTDIR:
      return "; a part of the path is a file";
    default:
      return "";
  }
}

[[noreturn]] void failToWrite(const fs::path& file, int error) {
  throw FileError(fmt::format("cannot write '{}': {}{}", file.string(),
                              std::generic_category().message(error), remedyFor(error)));
}

bool tryWriteAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && !awaitRetry(descriptor, IoDirection::Write)) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

void writeAll(int descriptor, std::string_view bytes, const fs::path& file) {
  if (!tryWriteAll(descriptor, bytes)) failToWrite(file, errno);
}

/// Returns the path at which a chain of symbolic links ends, even if no file exists there yet.
fs::path followLinks(const fs::path& file) {
  constexpr int kMaxLinks = 40;
  fs::path target = file;
  for (int link = 0; link < kMaxLinks; ++link) {
    std::error_code notALink;
    const fs::path next = fs::read_symlink(target, notALink);
    if (notALink) return target;
    target = target.parent_path() / next;
  }
  failToWrite(file, ELOOP);
}

fs::path folderOf(const fs::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

void makeFolderFor(const fs::path& file) {
  std::error_code error;
  fs::create_directories(folderOf(file), error);
  if (error) failToWrite(file, error.value());
}

/// A random hidden file name in a folder. The destructor removes the file of that name, if it has not been
/// renamed.
class TemporaryName {
 public:
  explicit TemporaryName(const fs::path& folder) {
    std::random_device random;
    path_ = folder / fmt::format(".ssao-{:08x}{:08x}.tmp", random(), random());
  }
  TemporaryName(const TemporaryName&) = delete;
  TemporaryName& operator=(const TemporaryName&) = delete;
  ~TemporaryName() { ::unlink(path_.c_str()); }

  [[nodiscard]] const char* get() const { return path_.c_str(); }

 private:
  fs::path path_;
};

/// Writes an unnamed file and only then links it to `name`, so that not even SIGKILL leaves a partial file
/// behind. Returns an invalid descriptor if the file system cannot do that. `file` is only for messages.
Descriptor writeUnnamedTemporary(const fs::path& folder, const TemporaryName& name, std::string_view bytes,
                                 const fs::path& file) {
  Descriptor descriptor(::open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kNewFileMode));
  if (!descriptor) return descriptor;
  writeAll(descriptor.get(), bytes, file);
  const std::string handle = fmt::format("/proc/self/fd/{}", descriptor.get());
  if (::linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, name.get(), AT_SYMLINK_FOLLOW) != 0) descriptor.close();
  return descriptor;
}

Descriptor writeNamedTemporary(const TemporaryName& name, std::string_view bytes, const fs::path& file) {
  Descriptor descriptor(::open(name.get(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kNewFileMode));
  if (!descriptor) failToWrite(file, errno);
  writeAll(descriptor.get(), bytes, file);
  return descriptor;
}

/// Returns whether `file` is a mount point, as a file that is bind-mounted into a container is.
bool isMountPoint(const fs::path& file) {
  constexpr std::uint64_t kMountRoot = 0x2000;  // STATX_ATTR_MOUNT_ROOT, which headers before Linux 5.8 lack.
  struct statx status {};
  return ::statx(AT_FDCWD, file.c_str(), 0, 0, &status) == 0 && (status.stx_attributes & kMountRoot) != 0;
}

/// Overwrites a file that cannot be replaced by renaming. It reserves the space first, so that a full disk
/// leaves the file as it was.
void overwriteInPlace(const fs::path& file, std::string_view bytes) {
  Descriptor descriptor(::open(file.c_str(), O_WRONLY | O_CLOEXEC));
  if (!descriptor) failToWrite(file, errno);
  const auto size = static_cast<off_t>(bytes.size());
  rlimit largest{};
  if (getrlimit(RLIMIT_FSIZE, &largest) == 0 && bytes.size() > largest.rlim_cur) failToWrite(file, EFBIG);
  if (::fallocate(descriptor.get(), FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
      (errno == ENOSPC || errno == EDQUOT))
    failToWrite(file, errno);
  writeAll(descriptor.get(), bytes, file);
  if (::ftruncate(descriptor.get(), size) != 0 || !descriptor.close()) failToWrite(file, errno);
}

}  // namespace

void checkWritable(const fs::path& file) {
  if (!file.has_filename()) failToWrite(file, EISDIR);
  struct stat status {};
  if (::stat(file.c_str(), &status) == 0) {
    if (S_ISDIR(status.st_mode)) failToWrite(file, EISDIR);
    if (::access(file.c_str(), W_OK) != 0) failToWrite(file, errno);
    if (!S_ISREG(status.st_mode) || isMountPoint(file)) return;
  } else if (errno != ENOENT) {
    failToWrite(file, errno);
  }
  fs::path folder = folderOf(followLinks(file));
  while (::access(folder.c_str(), W_OK | X_OK) != 0) {
    if (errno != ENOENT || folder == ".") failToWrite(file, errno);
    folder = folderOf(folder);
  }
}

namespace {

/// Does the work of writeFile(). It calls `beforeReplacing` once the bytes are safely written under a
/// temporary name, or afterwards for a file that is written in place.
void replaceFile(const fs::path& file, std::string_view bytes, const std::function<void()>& beforeReplacing) {
  checkWritable(file);
  struct stat old {};
  const bool exists = ::stat(file.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    const Descriptor device(::open(file.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY));
    if (!device) failToWrite(file, errno);
    writeAll(device.get(), bytes, file);
    return beforeReplacing();
  }

  const fs::path target = followLinks(file);
  makeFolderFor(target);
  const std::scoped_lock lock(replacementMutex);
  if (exists && isMountPoint(target)) {
    overwriteInPlace(file, bytes);
    return beforeReplacing();
  }
  const TemporaryName temporary(folderOf(target));
  Descriptor descriptor = writeUnnamedTemporary(folderOf(target), temporary, bytes, file);
  if (!descriptor) descriptor = writeNamedTemporary(temporary, bytes, file);
  if (exists) ::fchmod(descriptor.get(), old.st_mode & ACCESSPERMS);
  if (!descriptor.close()) failToWrite(file, errno);
  beforeReplacing();
  if (::rename(temporary.get(), target.c_str()) == 0) return;
  if (errno != EBUSY) failToWrite(file, errno);
  overwriteInPlace(file, bytes);  // Before Linux 5.8, this is the only sign of a mount point.
}

}  // namespace

void writeFile(const fs::path& file, std::string_view bytes) {
  replaceFile(file, bytes, [] {});
}

void writeFileAndCompanion(const fs::path& file, std::string_view bytes, const fs::path& companion,
                           std::string_view companionBytes) {
  replaceFile(file, bytes, [&] { writeFile(companion, companionBytes); });
}

void checkStillExists(const fs::path& file) {
  if (::access(file.c_str(), F_OK) != 0)
    throw FileError(
        fmt::format("'{}' was removed while the run went on, so the results are incomplete; "
                    "run the command again with --resume",
                    file.string()));
}

void writeStandardOutput(std::string_view bytes) {
  writeAll(STDOUT_FILENO, bytes, "standard output");
}

void writeStandardError(std::string_view bytes) noexcept {
  tryWriteAll(STDERR_FILENO, bytes);
}

void stopWritingFiles() {
  replacementMutex.lock();
}

Journal::Journal(fs::path file) : file_(std::move(file)) {
  makeFolderFor(file_);
  descriptor_ = Descriptor(::open(file_.c_str(), O_CREAT | O_APPEND | O_WRONLY | O_CLOEXEC, kNewFileMode));
  if (!descriptor_) failToWrite(file_, errno);
}

void Journal::append(std::string_view line) {
  // The newline goes first: it closes a line that an interrupted run left unfinished.
  writeAll(descriptor_.get(), fmt::format("\n{}", line), file_);
}

void InputFiles::add(const fs::path& input) {
  struct stat status {};
  if (::stat(input.c_str(), &status) == 0 && S_ISREG(status.st_mode)) {
    identities_.emplace(status.st_dev, status.st_ino);
  }
}

void InputFiles::refuseAsOutput(const fs::path& output) const {
  struct stat status {};
  if (::stat(output.c_str(), &status) == 0 && identities_.contains({status.st_dev, status.st_ino})) {
    throw UsageError(
        fmt::format("the output '{}' is also an input of this run; choose another name", output.string()));
  }
}

}  // namespace ssao
