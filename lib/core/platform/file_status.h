// What the system knows about a file, beyond what std::filesystem can tell.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace ssao {

/// The file that discards whatever is written to it.
inline constexpr const char* kNullDevice = "/dev/null";

/// A file name for standard input.
inline constexpr const char* kStandardInputFile = "/dev/stdin";

/// The size of the longest path in bytes, with its final null character.
inline constexpr std::size_t kMaxPathBytes = 4096;

/// The length in bytes of the longest name of a file or folder.
inline constexpr std::size_t kMaxFileNameBytes = 255;

/// Returns whether `file` exists and this process may read it.
bool isReadableFile(const std::filesystem::path& file);

/// Returns whether `file` exists and this process may run it.
bool isExecutableFile(const std::filesystem::path& file);

/// Returns a text that changes whenever `file` is modified or replaced. It holds the device, inode, size and
/// modification time, and is empty for anything but a regular file.
std::string fileChangeStamp(const std::filesystem::path& file);

}  // namespace ssao
