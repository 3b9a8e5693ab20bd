#pragma once

#include <utility>
#include <vector>

#include "support/types.h"

namespace quintet {

// The runtime's heap, which is mimalloc's in most builds. Throws std::bad_alloc.
void* allocate(size_t size, size_t alignment);
void deallocate(void* block) noexcept;

template <typename T>
struct Allocator {
  using value_type = T;
  Allocator() = default;
  template <typename Other>
  Allocator(const Allocator<Other>& /*other*/) {}
  // NOLINTNEXTLINE(bugprone-sizeof-expression): T may well be a pointer
  T* allocate(size_t n) { return static_cast<T*>(quintet::allocate(n * sizeof(T), alignof(T))); }
  void deallocate(T* block, size_t /*n*/) noexcept { quintet::deallocate(block); }
  friend bool operator==(const Allocator&, const Allocator&) { return true; }
};

template <typename T>
using Vector = std::vector<T, Allocator<T>>;

// Zeroed bytes, aligned to 64. A large buffer costs only the pages that are touched.
class ZeroedBuffer {
 public:
  // Dense asks for huge pages: far fewer faults for a buffer that will be filled.
  enum class Use : u8 { Sparse, Dense };

  ZeroedBuffer() = default;
  explicit ZeroedBuffer(size_t size, Use use = Use::Sparse);
  ZeroedBuffer(ZeroedBuffer&& other) noexcept { *this = std::move(other); }
  ZeroedBuffer& operator=(ZeroedBuffer&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~ZeroedBuffer();

  u8* data() const { return data_; }
  size_t size() const { return size_; }
  // Zeroes the first `size` bytes, giving their pages back if they are many.
  void clear(size_t size);

 private:
  u8* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace quintet
