#include "support/memory.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#ifdef QUINTET_USES_MIMALLOC
#include <mimalloc.h>
#endif

namespace quintet {
namespace {

// Below this, clearing a heap block is cheaper than mapping pages and faulting them in.
constexpr size_t kSmallestMapping = size_t{64} << 10;
constexpr size_t kCacheLine = 64;

// Compiling a large circuit spends more time on page faults than on anything else. A heap that
// holds one large block will hold more, so the pages around it are asked for in huge ones.
[[maybe_unused]] void prefer_huge_pages(void* block, size_t size) {
  constexpr size_t kSmallest = size_t{256} << 10;
  constexpr uintptr_t kHugePage = uintptr_t{2} << 20;
  // mimalloc's segments start on a huge page, and those that blocks share end on one.
  constexpr size_t kLargestShared = size_t{8} << 20;
  if (size < kSmallest || block == nullptr) return;
  const uintptr_t begin = reinterpret_cast<uintptr_t>(block) & -kHugePage;
  uintptr_t end = reinterpret_cast<uintptr_t>(block) + size;
  if (size <= kLargestShared) end = (end + kHugePage - 1) & -kHugePage;
  madvise(reinterpret_cast<void*>(begin), end - begin, MADV_HUGEPAGE);
}

}  // namespace

void* allocate(size_t size, size_t alignment) {
#ifndef QUINTET_USES_MIMALLOC
  void* block = nullptr;
  if (posix_memalign(&block, std::max(alignment, sizeof(void*)), size) != 0) block = nullptr;
#else
  void* block = alignment <= sizeof(void*) ? mi_malloc(size) : mi_malloc_aligned(size, alignment);
  prefer_huge_pages(block, size);
#endif
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

void deallocate(void* block) noexcept {
#ifndef QUINTET_USES_MIMALLOC
  std::free(block);
#else
  mi_free(block);
#endif
}

ZeroedBuffer::ZeroedBuffer(size_t size, Use use) : size_(size) {
  if (size < kSmallestMapping) {
    data_ = static_cast<u8*>(std::memset(allocate(size, kCacheLine), 0, size));
    return;
  }
  void* pages = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  madvise(pages, size, use == Use::Dense ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
  data_ = static_cast<u8*>(pages);
}

void ZeroedBuffer::clear(size_t size) {
  // A multiple of every page size, and about where faulting pages back in beats writing them.
  constexpr size_t kChunk = size_t{1} << 20;
  size_t dropped = size / kChunk * kChunk;
  if (dropped != 0 && madvise(data_, dropped, MADV_DONTNEED) != 0) dropped = 0;
  if (size > dropped) std::memset(data_ + dropped, 0, size - dropped);
}

ZeroedBuffer::~ZeroedBuffer() {
  if (size_ < kSmallestMapping) {
    deallocate(data_);
  } else {
    munmap(data_, size_);
  }
}

}  // namespace quintet
