// The limits that the system puts on the memory, cores and threads of this process.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace ssao {

/// Returns the lower of ulimit -v and ulimit -d in bytes, or nothing if neither is set.
std::optional<std::uint64_t> memoryLimit();

/// Returns the number of cores that the process may run on.
int coreCount();

/// Returns the CPU quota of the process's control groups (cgroups) in cores, rounded up, or nothing if they
/// set none. `root` is the folder that holds /proc and /sys, which tests replace.
std::optional<int> cpuQuota(const std::filesystem::path& root = "/");

/// Returns whether the process's control groups limit its memory. `root` is the folder that holds /proc and
/// /sys.
bool hasMemoryQuota(const std::filesystem::path& root = "/");

/// Returns how many more threads can run at once, up to `wanted`. It finds out by starting them, because
/// several limits apply, and some of those also count other processes.
int countStartableThreads(int wanted);

}  // namespace ssao
