#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "support/types.h"

namespace quintet::bench {

// Of a long result, only the start is compared, so that checking costs next to nothing.
constexpr size_t kMostCompared = 4096;

// The work of a program in bench/programs, written directly in C++.
struct Yardstick {
  std::string_view program;
  // What the guest leaves from this address on, in its own unit. For DSG, the bytes of region 0.
  u64 address;
  std::vector<i64> (*compute)();
};

std::span<const Yardstick> yardsticks();

}  // namespace quintet::bench
