#include "base/buffer.h"

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>

namespace ssao {

void* allocateBlock(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  void* block = nullptr;
  if (posix_memalign(&block, kCacheLine, bytes) != 0) throw std::bad_alloc();
  // Aligning the block itself to a huge page would keep it out of the gaps that others have left.
  void* start = block;
  if (std::size_t rest = bytes; std::align(kHugePage, kHugePage, start, rest) != nullptr)
    madvise(start, rest, MADV_HUGEPAGE);
  return block;
}

void freeBlock(void* block) noexcept {
  std::free(block);
}

}  // namespace ssao
