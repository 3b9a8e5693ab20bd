#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "jit/ir/declined.h"

namespace quintet::jit {

// Executable bytes, which stay as long as this does.
class Code {
 public:
  Code() = default;
  explicit operator bool() const { return start_ != nullptr; }
  const u8* start() const { return start_; }
  size_t size() const { return size_; }
  template <typename Signature>
  Signature* entry() const {
    return reinterpret_cast<Signature*>(const_cast<u8*>(start_));
  }

 private:
  friend class CodeCache;
  const u8* start_ = nullptr;
  size_t size_ = 0;
  std::shared_ptr<void> pages_;
};

// A bounded store of machine code for one thread. Its pages are writable only inside install(), and
// are not executable then.
class CodeCache {
 public:
  CodeCache(u64 capacity, bool perf_map) : capacity_(capacity), perf_map_(perf_map) {}

  // Copies position-independent code to an address aligned to 64. Throws Declined.
  Code install(Bytes code, std::string_view name);
  bool has_perf_map() const { return perf_map_; }

 private:
  struct Chunk;

  u64 capacity_;
  bool perf_map_;
  std::shared_ptr<u64> mapped_;  // shared with the chunks, which may outlive the cache
  std::shared_ptr<Chunk> open_;
};

}  // namespace quintet::jit
