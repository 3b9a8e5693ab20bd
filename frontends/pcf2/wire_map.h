#pragma once

#include <algorithm>
#include <unordered_map>

#include "support/memory.h"

namespace quintet::pcf2 {

// A number for each wire of a circuit being loaded, at first 0. It is an array, unless the header
// claims far more wires than the file could mention: then only those that are set cost memory.
class WireMap {
 public:
  WireMap(u32 wire_count, size_t file_bytes) {
    if (wire_count <= file_bytes) dense_.resize(wire_count);
  }

  std::span<u32> dense() { return dense_; }  // empty if there is no array

  u32 get(u32 wire) const {
    if (!dense_.empty()) return dense_[wire];
    const auto found = sparse_.find(wire);
    return found == sparse_.end() ? 0 : found->second;
  }
  u32& operator[](u32 wire) { return dense_.empty() ? sparse_[wire] : dense_[wire]; }

  void clear() {
    std::ranges::fill(dense_, 0);
    sparse_.clear();
  }

 private:
  Vector<u32> dense_;
  std::unordered_map<u32, u32> sparse_;
};

}  // namespace quintet::pcf2
