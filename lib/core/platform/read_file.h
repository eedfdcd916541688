// Reads whole files into memory, with limits on their size and kind, and lists the files in a folder.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

inline constexpr std::uint64_t kMebibyte = std::uint64_t{1} << 20U;
inline constexpr std::uint64_t kGibibyte = std::uint64_t{1} << 30U;

using FileBytes = Buffer<char>;

inline std::string_view view(const FileBytes& bytes) {
  return {bytes.data(), bytes.size()};
}

/// Returns whether the bytes are the placeholder that a Git checkout holds until Git LFS has fetched the real
/// file.
inline bool isLfsPointer(std::string_view bytes) {
  return bytes.starts_with("version https://git-lfs");
}
inline constexpr const char* kLfsPointerMessage =
    "it is a Git LFS pointer, not the file itself; run 'git lfs pull'";

/// The kinds of file that readFile() accepts.
enum class FileKinds {
  /// For names found inside other files, since a pipe or a device could block for ever.
  RegularOnly,
  AlsoPipes,  ///< For names that the user gave, which may come from a shell's <(...).
};

/// Reads a whole file. Throws FileError if it cannot be read, is of the wrong kind, or is larger than
/// `maxBytes`.
FileBytes readFile(const std::filesystem::path& file, std::uint64_t maxBytes,
                   FileKinds kinds = FileKinds::RegularOnly);

/// Reads standard input to its end. Throws FileError if that fails, or if there are more than `maxBytes`.
FileBytes readStandardInput(std::uint64_t maxBytes);

/// Reads a small text file or a pipe. It converts line ends to "\n" and UTF-16 or UTF-32 to UTF-8, and
/// removes any byte-order mark. Text in other encodings keeps its bytes.
std::string readTextFile(const std::filesystem::path& file);

/// Returns the file's extension in lower case, with its dot.
std::string extensionOf(const std::filesystem::path& file);

/// Returns the files in `folder` and its subfolders that have one of the extensions, as sorted paths relative
/// to `folder`. Hidden files and folders are ignored.
std::vector<std::filesystem::path> findFilesBelow(const std::filesystem::path& folder,
                                                  const std::vector<std::string>& extensions);

}  // namespace ssao
