#include "core/platform/memory.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <memory>
#include <new>

#include "core/platform/limits.h"

namespace ssao {

void* allocateAligned(std::size_t alignment, std::size_t bytes) {
  void* block = nullptr;
  if (posix_memalign(&block, alignment, bytes) != 0) throw std::bad_alloc();
  return block;
}

std::size_t usableBlockSize(void* block) {
  return malloc_usable_size(block);
}

void adviseHugePages(void* block, std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  if (std::align(kHugePage, kHugePage, block, bytes) != nullptr) madvise(block, bytes, MADV_HUGEPAGE);
}

void limitMallocArenas(int count) {
  mallopt(M_ARENA_MAX, count);
}

void reserveHugePageHeap() {
  constexpr int kNeverOvercommit = 2;
  int overcommit = 0;
  std::ifstream("/proc/sys/vm/overcommit_memory") >> overcommit;
  if (overcommit == kNeverOvercommit || hasMemoryQuota()) return;
  const auto halfOfMemory =
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) / 2 * static_cast<std::size_t>(getpagesize());
  // With these options, even large blocks come from the heap, and the heap never shrinks.
  if (mallopt(M_MMAP_MAX, 0) == 0 || mallopt(M_TRIM_THRESHOLD, -1) == 0) return;
  auto* start = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(halfOfMemory);  // Without volatile, the compiler would drop both calls.
  std::free(block);
  madvise(start, static_cast<char*>(sbrk(0)) - start, MADV_HUGEPAGE);
}

}  // namespace ssao
