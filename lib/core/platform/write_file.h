// Writes output files atomically, so that a failed or interrupted run never leaves half a file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <string_view>
#include <utility>

#include "core/platform/descriptor.h"

namespace ssao {

/// Replaces `file` completely or not at all, and leaves no temporary file behind. It creates missing folders,
/// and writes through a symbolic link. A device, a pipe or a bind-mounted file is written in place. Throws
/// FileError.
void writeFile(const std::filesystem::path& file, std::string_view bytes);

/// Writes a file together with a companion that it refers to, such as an OBJ file and its MTL. Both are
/// written in full before either is replaced, so a full disk leaves the old pair as it was.
void writeFileAndCompanion(const std::filesystem::path& file, std::string_view bytes,
                           const std::filesystem::path& companion, std::string_view companionBytes);

/// Throws the FileError that writeFile() would throw, as far as that can be known without writing.
void checkWritable(const std::filesystem::path& file);

/// Throws FileError if a file that this run wrote or reused is gone, as happens when its folder is emptied
/// during the run.
void checkStillExists(const std::filesystem::path& file);

/// Writes to standard output without buffering. Throws FileError.
void writeStandardOutput(std::string_view bytes);

/// Writes to standard error without buffering. A failure is ignored, because there is nowhere left to report
/// it.
void writeStandardError(std::string_view bytes) noexcept;

/// Waits for any file replacement in progress, and blocks all later ones for ever, so that the process can
/// end cleanly.
void stopWritingFiles();

/// A file to which whole lines are appended. Its constructor and append() throw FileError.
class Journal {
 public:
  explicit Journal(std::filesystem::path file);
  void append(std::string_view line);

 private:
  std::filesystem::path file_;
  Descriptor descriptor_;
};

/// The files that a run reads, which it must not overwrite. They are identified by inode, so another spelling
/// of the path or a link is recognised too.
class InputFiles {
 public:
  void add(const std::filesystem::path& input);

  /// Throws UsageError if `output` is one of the inputs.
  void refuseAsOutput(const std::filesystem::path& output) const;

 private:
  std::set<std::pair<std::uint64_t, std::uint64_t>> identities_;  ///< Device and inode numbers.
};

}  // namespace ssao
