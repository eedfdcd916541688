#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <string_view>
#include <utility>

#include "core/platform/descriptor.h"

namespace ssao {

/// Replaces `file` whole or leaves it alone, and leaves no temporary file. Missing folders are made, a
/// symlink is written through, and a device, a pipe or a bind-mounted file is written in place. Throws
/// FileError.
void writeFile(const std::filesystem::path& file, std::string_view bytes);

/// Writes a file together with a companion that it refers to, such as an OBJ file and its MTL. Both are
/// written in full before either is replaced, so a full disk leaves the old pair as it was.
void writeFileAndCompanion(const std::filesystem::path& file, std::string_view bytes,
                           const std::filesystem::path& companion, std::string_view companionBytes);

/// Throws the FileError that writeFile() would, as far as that can be told without writing.
void checkWritable(const std::filesystem::path& file);

/// Throws FileError if a file that this run wrote or kept is gone, as when its folder was emptied meanwhile.
void checkStillExists(const std::filesystem::path& file);

void writeStandardOutput(std::string_view bytes);

/// A failure is passed over, since there is nowhere left to report it.
void writeStandardError(std::string_view bytes) noexcept;

/// Waits for the replacement under way and blocks all later ones, so that the process can end cleanly.
void stopWritingFiles();

/// A file that grows by whole lines.
class Journal {
 public:
  explicit Journal(std::filesystem::path file);
  void append(std::string_view line);

 private:
  std::filesystem::path file_;
  Descriptor descriptor_;
};

/// The files that a run reads, known by identity so that no other spelling or link can be written over.
class InputFiles {
 public:
  void add(const std::filesystem::path& input);

  /// Throws UsageError if `output` is one of the inputs.
  void refuseAsOutput(const std::filesystem::path& output) const;

 private:
  std::set<std::pair<std::uint64_t, std::uint64_t>> identities_;  ///< Device and inode numbers.
};

}  // namespace ssao
