#include "core/base/buffer.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <mutex>

#include "core/platform/memory.h"

namespace ssao {
namespace {

constexpr std::size_t kLargeBlock = std::size_t{1} << 18U;

/// Large freed blocks that are kept for reuse, oldest first.
class FreedBlockPool {
 public:
  /// Removes and returns a block of at least `bytes` and at most an eighth more, or null if there is none.
  void* take(std::size_t bytes) {
    if (bytes < kLargeBlock || maxBytes_ == 0) return nullptr;
    const std::lock_guard lock(mutex_);
    for (std::size_t i = count_; i-- > 0;) {
      const std::size_t size = usableBlockSize(blocks_[i]);
      if (size >= bytes && size <= bytes + bytes / 8) return remove(i);
    }
    return nullptr;
  }

  /// Adds a block to the pool, and frees the oldest ones to make room. Returns false if the block is too
  /// small or too large to keep.
  bool tryKeep(void* block) {
    if (maxBytes_ == 0) return false;
    const std::size_t size = usableBlockSize(block);
    if (size < kLargeBlock || size > maxBytes_) return false;
    const std::lock_guard lock(mutex_);
    while (count_ > 0 && (count_ == blocks_.size() || bytes_ + size > maxBytes_)) std::free(remove(0));
    blocks_[count_++] = block;
    bytes_ += size;
    return true;
  }

  void setLimit(std::size_t maxBytes) {
    const std::lock_guard lock(mutex_);
    maxBytes_ = maxBytes;
    while (bytes_ > maxBytes) std::free(remove(0));
  }

 private:
  void* remove(std::size_t index) {
    void* block = blocks_[index];
    std::copy(blocks_.begin() + index + 1, blocks_.begin() + count_--, blocks_.begin() + index);
    bytes_ -= usableBlockSize(block);
    return block;
  }

  std::mutex mutex_;
  std::array<void*, 64> blocks_{};
  std::size_t count_ = 0;
  std::size_t bytes_ = 0;
  std::atomic<std::size_t> maxBytes_ = 0;
};

constinit FreedBlockPool freedBlockPool;

}  // namespace

void setFreedBlockLimit(std::size_t maxBytes) {
  freedBlockPool.setLimit(maxBytes);
}

void* allocateBlock(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  void* block = freedBlockPool.take(bytes);
  if (block != nullptr) return block;
  block = allocateAligned(kCacheLine, bytes);
  // The block itself is not aligned to a huge page, because it would then not fit the gaps that freed blocks
  // have left.
  adviseHugePages(block, bytes);
  return block;
}

void freeBlock(void* block) noexcept {
  if (!freedBlockPool.tryKeep(block)) std::free(block);
}

}  // namespace ssao
