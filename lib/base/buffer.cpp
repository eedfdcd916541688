#include "base/buffer.h"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace ssao {

void* allocateBlock(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  const bool large = bytes >= kHugePage;
  void* block = nullptr;
  if (posix_memalign(&block, large ? kHugePage : kCacheLine, bytes) != 0) throw std::bad_alloc();
  if (large) madvise(block, bytes, MADV_HUGEPAGE);
  return block;
}

void freeBlock(void* block) noexcept {
  std::free(block);
}

}  // namespace ssao
