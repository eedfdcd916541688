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

/// What a checkout holds in place of a large file until Git LFS has fetched it.
inline bool isLfsPointer(std::string_view bytes) {
  return bytes.starts_with("version https://git-lfs");
}
inline constexpr const char* kLfsPointerMessage =
    "it is a Git LFS pointer, not the file itself; run 'git lfs pull'";

enum class FileKinds {
  RegularOnly,  ///< For names found inside other files: a pipe or a device could block for ever.
  AlsoPipes,    ///< For names that the user gave, such as a shell's <(...).
};

/// Throws FileError if the file cannot be read, is of the wrong kind, or is larger than `maxBytes`.
FileBytes readFile(const std::filesystem::path& file, std::uint64_t maxBytes,
                   FileKinds kinds = FileKinds::RegularOnly);

FileBytes readStandardInput(std::uint64_t maxBytes);

/// A small text file with "\n" line ends and no byte-order mark. UTF-16 becomes UTF-8; other bytes stay.
std::string readTextFile(const std::filesystem::path& file);

/// The extension in lower case, with its dot.
std::string extensionOf(const std::filesystem::path& file);

/// The files below `folder` with one of the extensions, relative to it and sorted. Hidden ones are left out.
std::vector<std::filesystem::path> findFilesBelow(const std::filesystem::path& folder,
                                                  const std::vector<std::string>& extensions);

}  // namespace ssao
