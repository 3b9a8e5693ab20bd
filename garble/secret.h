#pragma once

#include <memory>
#include <string>

#include "support/wiped_vector.h"

namespace quintet::garble {

// Zeroes memory in a way that the optimiser may not drop.
void wipe(void* memory, size_t size) noexcept;

using SecretBytes = WipedVector<u8>;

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

// A whole file or pipe, through no buffer that is not wiped. "-" is standard input.
SecretBytes read_secret_file(const std::string& path);

}  // namespace quintet::garble
