// The parts of the C library's allocator and of virtual memory that standard C++ does not reach.
#pragma once

#include <cstddef>

namespace ssao {

/// Allocates `bytes` at a multiple of `alignment`, to be released with std::free(). Throws std::bad_alloc.
void* allocateAligned(std::size_t alignment, std::size_t bytes);

/// Returns the usable size in bytes of an allocated block, which may be more than was asked for.
std::size_t usableBlockSize(void* block);

/// Asks the system to back a block with huge pages, from its first huge-page boundary on.
void adviseHugePages(void* block, std::size_t bytes);

/// Limits the number of arenas, the separate heaps among which malloc() spreads threads. Only a program
/// should call it.
void limitMallocArenas(int count);

/// Makes malloc() use one heap of huge pages and keep it for reuse, which avoids page faults (see
/// docs/reference/performance.md). The heap takes only address space, so this does nothing where the system
/// counts address space as memory. The heap never returns pages, so this also does nothing in a container
/// with a memory limit. Only a program should call it.
void reserveHugePageHeap();

}  // namespace ssao
