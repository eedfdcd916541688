#include "core/platform/limits.h"

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <mutex>
#include <string>
#include <vector>

#include "core/base/text.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

/// Reads the CPU quota of one control group, in cores. Version 2 of cgroups has the quota and its period in
/// one file, and version 1 in two. "max" and -1 mean that there is no quota.
std::optional<double> readCgroupCpuQuota(const fs::path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

/// Reads the memory limit of one control group, in bytes. If there is no limit, version 2 says "max", and
/// version 1 gives nearly 2^63.
std::optional<double> readCgroupMemoryLimit(const fs::path& group) {
  double bytes = 0;
  if (!(std::ifstream(group / "memory.max") >> bytes))
    std::ifstream(group / "memory.limit_in_bytes") >> bytes;
  return bytes > 0 && bytes < 0x1p62 ? std::optional(bytes) : std::nullopt;
}

/// Returns the lowest limit of the process's control group and all its ancestors. In a container, the topmost
/// group that is mounted is the container's own.
std::optional<double> tightestCgroupLimit(const fs::path& root, std::string_view controller,
                                          std::optional<double> (*readLimit)(const fs::path&)) {
  std::optional<double> tightest;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // Each line has a number, the controllers, and the path of the group.
    const auto fields = split(line, ':');
    if (fields.size() < 3) continue;
    if (!fields[1].empty() && std::ranges::count(split(fields[1], ','), controller) == 0) continue;
    for (fs::path group = fs::path(fields[2]).relative_path();; group = group.parent_path()) {
      const auto limit = readLimit(root / "sys/fs/cgroup" / (fields[1].empty() ? "" : controller) / group);
      if (limit) tightest = std::min(tightest.value_or(*limit), *limit);
      if (group.empty()) break;
    }
  }
  return tightest;
}

}  // namespace

bool hasMemoryQuota(const fs::path& root) {
  return tightestCgroupLimit(root, "memory", readCgroupMemoryLimit).has_value();
}

std::optional<std::uint64_t> memoryLimit() {
  rlimit space{};
  rlimit data{};
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  const rlim_t lower = std::min(space.rlim_cur, data.rlim_cur);
  return lower == RLIM_INFINITY ? std::nullopt : std::optional<std::uint64_t>(lower);
}

int coreCount() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
}

std::optional<int> cpuQuota(const fs::path& root) {
  const auto tightest = tightestCgroupLimit(root, "cpu", readCgroupCpuQuota);
  return tightest ? std::optional(static_cast<int>(std::ceil(std::min(*tightest, 1e6)))) : std::nullopt;
}

int countStartableThreads(int wanted) {
  // Each thread waits at the gate, so that all of them are alive at the same time.
  std::mutex gate;
  std::vector<pthread_t> threads;
  threads.reserve(wanted);
  {
    const std::scoped_lock closed(gate);
    const auto wait = [](void* mutex) -> void* {
      const std::scoped_lock open(*static_cast<std::mutex*>(mutex));
      return nullptr;
    };
    pthread_t thread{};
    while (std::ssize(threads) < wanted && pthread_create(&thread, nullptr, wait, &gate) == 0)
      threads.push_back(thread);
  }
  for (const pthread_t thread : threads) pthread_join(thread, nullptr);
  return static_cast<int>(threads.size());
}

}  // namespace ssao
