#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

// What the system allows this process.

namespace ssao {

/// In bytes: the lower of ulimit -v and ulimit -d, if either is set.
std::optional<std::uint64_t> memoryLimit();

/// The cores that the process may run on.
int coreCount();

/// The cores' worth of time that its control groups allow, rounded up; nothing if they set no quota.
/// `root` is where /proc and /sys are.
std::optional<int> cpuQuota(const std::filesystem::path& root = "/");

/// Whether its control groups limit its memory.
bool hasMemoryQuota(const std::filesystem::path& root = "/");

/// How many more threads can run at once, up to `wanted`. It tries, since several limits have a say, and some
/// of them count other processes.
int countStartableThreads(int wanted);

}  // namespace ssao
