#include "core/platform/read_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "core/platform/descriptor.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

[[noreturn]] void failToRead(const std::string& name, std::string_view cause) {
  throw FileError(fmt::format("cannot read '{}': {}", name, cause));
}

[[noreturn]] void failWithErrno(const std::string& name) {
  failToRead(name, std::generic_category().message(errno));
}

FileBytes readToEnd(int descriptor, const std::string& name, std::uint64_t knownSize,
                    std::uint64_t maxBytes) {
  const auto checkSize = [&](std::uint64_t size) {
    if (size > maxBytes)
      failToRead(name, fmt::format("it is larger than the limit of {} MiB", maxBytes / kMebibyte));
  };
  checkSize(knownSize);
  FileBytes bytes(knownSize + 1);  // The spare byte lets the last read find the end without growing.
  std::size_t filled = 0;
  while (true) {
    if (filled == bytes.size()) bytes.resize(std::min<std::uint64_t>(2 * filled + 4096, maxBytes + 1));
    const ssize_t count = ::read(descriptor, bytes.data() + filled, bytes.size() - filled);
    if (count == 0) break;
    if (count < 0 && awaitRetry(descriptor, IoDirection::Read)) continue;
    if (count < 0) failWithErrno(name);
    filled += static_cast<std::size_t>(count);
    checkSize(filled);
  }
  bytes.resize(filled);
  return bytes;
}

/// Returns whether a symbolic link points to a folder that its own path has already passed through.
bool isSymlinkLoop(const fs::path& link) {
  std::error_code ignored;
  for (fs::path above = fs::absolute(link); above.has_relative_path();) {
    above = above.parent_path();
    if (fs::equivalent(above, link, ignored)) return true;
  }
  return false;
}

}  // namespace

FileBytes readFile(const fs::path& file, std::uint64_t maxBytes, FileKinds kinds) {
  struct stat status {};
  if (::stat(file.c_str(), &status) != 0) failWithErrno(file);
  if (S_ISDIR(status.st_mode)) failToRead(file, "it is a folder");
  const bool isPipe = S_ISFIFO(status.st_mode) && kinds == FileKinds::AlsoPipes;
  if (!S_ISREG(status.st_mode) && !isPipe) failToRead(file, "it is not a regular file");
  const Descriptor descriptor(::open(file.c_str(), O_RDONLY | O_CLOEXEC | (isPipe ? 0 : O_NONBLOCK)));
  if (!descriptor) failWithErrno(file);
  return readToEnd(descriptor.get(), file, isPipe ? 0 : static_cast<std::uint64_t>(status.st_size), maxBytes);
}

FileBytes readStandardInput(std::uint64_t maxBytes) {
  return readToEnd(STDIN_FILENO, "standard input", 0, maxBytes);
}

std::string readTextFile(const fs::path& file) {
  const FileBytes bytes = readFile(file, 256 * kMebibyte, FileKinds::AlsoPipes);
  const auto wide = decodeWideText(view(bytes));
  std::string text(withoutByteOrderMark(wide ? *wide : view(bytes)));
  return replaceAll(replaceAll(replaceAll(std::move(text), "\r\r\n", "\n"), "\r\n", "\n"), "\r", "\n");
}

std::string extensionOf(const fs::path& file) {
  return asciiLower(file.extension().native());
}

std::vector<fs::path> findFilesBelow(const fs::path& folder, const std::vector<std::string>& extensions) {
  std::vector<fs::path> files;
  try {
    for (auto entry =
             fs::recursive_directory_iterator(folder, fs::directory_options::follow_directory_symlink);
         entry != fs::end(entry); ++entry) {
      const fs::path& path = entry->path();
      std::error_code ignored;
      if (path.filename().native().starts_with('.') || (entry->is_symlink(ignored) && isSymlinkLoop(path))) {
        entry.disable_recursion_pending();
      } else if (std::ranges::count(extensions, extensionOf(path)) > 0 && !entry->is_directory(ignored)) {
        files.push_back(path.lexically_relative(folder));
      }
    }
  } catch (const fs::filesystem_error& error) {
    failToRead(error.path1().empty() ? folder : error.path1(), error.code().message());
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace ssao
