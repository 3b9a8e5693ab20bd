#pragma once

#include <cstring>

#include "support/memory.h"

namespace quintet {

template <typename T>
struct WipeOnFree : Allocator<T> {
  WipeOnFree() = default;
  template <typename Other>
  WipeOnFree(const WipeOnFree<Other>& /*other*/) {}
  void deallocate(T* block, size_t n) noexcept {
    explicit_bzero(block, n * sizeof(T));
    quintet::deallocate(block);
  }
};

// For secrets: it leaves nothing behind when it grows or dies.
template <typename T>
using WipedVector = std::vector<T, WipeOnFree<T>>;

}  // namespace quintet
