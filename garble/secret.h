#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "support/memory.h"

namespace quintet::garble {

// Zeroes memory in a way that the optimiser may not drop.
void wipe(void* memory, size_t size) noexcept;

template <typename T, size_t kAlignment>
struct WipingAllocator {
  using value_type = T;
  template <typename Other>
  struct rebind {  // NOLINT(readability-identifier-naming): the standard's name
    using other = WipingAllocator<Other, kAlignment>;
  };

  WipingAllocator() = default;
  template <typename Other>
  WipingAllocator(const WipingAllocator<Other, kAlignment>& /*other*/) {}
  T* allocate(size_t n) { return static_cast<T*>(quintet::allocate(n * sizeof(T), kAlignment)); }
  void deallocate(T* block, size_t n) noexcept {
    wipe(block, n * sizeof(T));
    quintet::deallocate(block);
  }
  friend bool operator==(const WipingAllocator&, const WipingAllocator&) { return true; }
};

// Leaves nothing behind when it grows or dies.
template <typename T, size_t kAlignment = alignof(T)>
using SecretVector = std::vector<T, WipingAllocator<T, kAlignment>>;
using SecretBytes = SecretVector<u8>;

// Uninitialised memory that is wiped when it dies.
class SecretMemory {
 public:
  explicit SecretMemory(size_t size) : block_(allocate(size, kCacheLine), Wiper{size}) {}
  void* data() const { return block_.get(); }

 private:
  static constexpr size_t kCacheLine = 64;
  struct Wiper {
    void operator()(void* block) const noexcept {
      wipe(block, size);
      deallocate(block);
    }
    size_t size;
  };
  std::unique_ptr<void, Wiper> block_;
};

// A plain value that is wiped when it dies.
template <typename T>
struct Secret : T {
  Secret() : T{} {}
  Secret(const T& value) : T(value) {}
  ~Secret() { wipe(static_cast<T*>(this), sizeof(T)); }
};

// A hexadecimal integer as little-endian bytes. White space around it and a leading 0x are allowed.
// The error names `origin` and a position, and never quotes the text.
SecretBytes parse_secret_hex(std::string_view text, std::string_view origin);

// A whole file or pipe, through no buffer that is not wiped. "-" is standard input.
SecretBytes read_secret_file(const std::string& path);

}  // namespace quintet::garble
