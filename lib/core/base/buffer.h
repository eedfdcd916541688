#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

namespace ssao {

/// Memory aligned for vector loads. Large blocks ask for huge pages, since page faults are a good part of a
/// short run. Throws std::bad_alloc.
void* allocateBlock(std::size_t bytes);
void freeBlock(void* block) noexcept;

/// From now on, freed large blocks are kept for reuse, up to this many bytes. It is for a host whose
/// allocator gives them back to the system, so that each picture would fault its pages in anew.
void setFreedBlockLimit(std::size_t maxBytes);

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

/// `count` numbers from 0.
template <typename List = Buffer<std::uint32_t>>
List identityIndices(std::size_t count) {
  List numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// Gives a container's memory back, which clear() does not.
template <typename Container>
void release(Container& container) {
  Container().swap(container);
}

}  // namespace ssao
