// Linking mimalloc replaces operator new with one that aborts when memory runs out. These throw, so
// that a failed allocation is reported like any other limit.
#include <new>

#include "support/memory.h"

#ifndef QUINTET_SANITIZED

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
