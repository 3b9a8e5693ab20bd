#pragma once

#include <cstring>

#include "support/memory.h"

namespace quintet {

template <typename T, size_t kAlignment>
struct WipeOnFree {
  using value_type = T;
  template <typename Other>
  struct rebind {  // NOLINT(readability-identifier-naming): the standard's name
    using other = WipeOnFree<Other, kAlignment>;
  };

  WipeOnFree() = default;
  template <typename Other>
  WipeOnFree(const WipeOnFree<Other, kAlignment>& /*other*/) {}
  T* allocate(size_t n) { return static_cast<T*>(quintet::allocate(n * sizeof(T), kAlignment)); }
  void deallocate(T* block, size_t n) noexcept {
    explicit_bzero(block, n * sizeof(T));
    quintet::deallocate(block);
  }
  friend bool operator==(const WipeOnFree&, const WipeOnFree&) { return true; }
};

// For secrets: it leaves nothing behind when it grows or dies.
template <typename T, size_t kAlignment = alignof(T)>
using WipedVector = std::vector<T, WipeOnFree<T, kAlignment>>;

}  // namespace quintet
