// Tests the reading of control-group limits, on imitations of /proc and /sys.

#include "core/platform/limits.h"

#include "support/support.h"

namespace ssao::test {
namespace {

TEST(CpuQuota, TheTightestGroupOnThePathCounts) {
  const TempFolder root;
  root.write("proc/self/cgroup", "0::/pods/job\n");
  root.write("sys/fs/cgroup/pods/job/cpu.max", "max 100000\n");
  EXPECT_EQ(cpuQuota(root / ""), std::nullopt);
  root.write("sys/fs/cgroup/pods/cpu.max", "250000 100000\n");
  root.write("sys/fs/cgroup/cpu.max", "800000 100000\n");
  EXPECT_EQ(cpuQuota(root / ""), 3);
}

TEST(CpuQuota, ACgroupV1ContainerSeesOnlyItsOwnGroup) {
  const TempFolder root;
  root.write("proc/self/cgroup", "5:cpuset:/docker/1f\n4:cpu,cpuacct:/docker/1f\n");
  root.write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  root.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(cpuQuota(root / ""), std::nullopt);
  root.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
  EXPECT_EQ(cpuQuota(root / ""), 1);
}

TEST(MemoryQuota, IsFoundInBothCgroupVersionsOnlyIfALimitIsSet) {
  const TempFolder root;
  root.write("proc/self/cgroup", "4:memory:/job\n0::/job\n");
  root.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "9223372036854771712\n");
  root.write("sys/fs/cgroup/job/memory.max", "max\n");
  EXPECT_FALSE(hasMemoryQuota(root / ""));
  root.write("sys/fs/cgroup/memory.max", "536870912\n");
  EXPECT_TRUE(hasMemoryQuota(root / ""));
  root.write("sys/fs/cgroup/memory.max", "max\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "536870912\n");
  EXPECT_TRUE(hasMemoryQuota(root / ""));
}

}  // namespace
}  // namespace ssao::test
