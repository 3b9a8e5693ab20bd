// Linking mimalloc replaces operator new with one that aborts when memory runs out. These throw, so
// that a failed allocation is reported like any other limit.
#include <cstdio>
#include <cstdlib>
#include <new>

#include "support/error.h"
#include "support/memory.h"

#ifndef QUINTET_SANITIZED

// With no heap at all not even an exception can be thrown, and static objects allocate before main.
[[gnu::constructor(101)]] static void require_a_heap() {
  void* volatile const probe = std::malloc(1);
  if (probe == nullptr) {
    std::fputs("quintet: out of memory\n", stderr);
    std::_Exit(static_cast<int>(quintet::ErrorKind::Limit));
  }
  std::free(probe);
}

// Plain mimalloc blocks are as aligned as any object of their size needs.
void* operator new(std::size_t size) { return quintet::allocate(size, 1); }
void* operator new[](std::size_t size) { return quintet::allocate(size, 1); }
void* operator new(std::size_t size, std::align_val_t alignment) {
  return quintet::allocate(size, static_cast<std::size_t>(alignment));
}
void* operator new[](std::size_t size, std::align_val_t alignment) {
  return quintet::allocate(size, static_cast<std::size_t>(alignment));
}

void operator delete(void* block) noexcept { quintet::deallocate(block); }
void operator delete[](void* block) noexcept { quintet::deallocate(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { quintet::deallocate(block); }
void operator delete[](void* block, std::size_t /*size*/) noexcept { quintet::deallocate(block); }

#endif
