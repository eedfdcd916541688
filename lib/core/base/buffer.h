// Buffer, a vector for bulk data such as vertices and pixels, and the allocator behind it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

namespace ssao {

/// Allocates memory that is aligned for SIMD loads. Large blocks ask for huge pages, because page faults take
/// a good part of a short run. Throws std::bad_alloc.
void* allocateBlock(std::size_t bytes);

/// Frees a block from allocateBlock(), or keeps it for reuse.
void freeBlock(void* block) noexcept;

/// Sets how many bytes of large freed blocks are kept for reuse; the default is 0. Keeping some helps in a
/// host program whose allocator returns them to the system, where every picture would pay for its page faults
/// again.
void setFreedBlockLimit(std::size_t maxBytes);

/// An allocator that uses allocateBlock(), and that leaves default-constructed elements uninitialised.
template <typename T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <typename U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocateBlock(count * sizeof(T))); }
  void deallocate(T* block, std::size_t /*count*/) noexcept { freeBlock(block); }

  template <typename U>
  void construct(U* address) noexcept {
    ::new (static_cast<void*>(address)) U;
  }
  bool operator==(const BufferAllocator&) const = default;
};

/// A vector for bulk data. Growing it without a value leaves the new elements uninitialised.
template <typename T>
using Buffer = std::vector<T, BufferAllocator<T>>;

/// Returns the list 0, 1, ..., `count` - 1.
template <typename List = Buffer<std::uint32_t>>
List identityIndices(std::size_t count) {
  List numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// Empties a container and frees its memory, which clear() does not do.
template <typename Container>
void release(Container& container) {
  Container().swap(container);
}

}  // namespace ssao
