#pragma once

#include <string>
#include <vector>

#include "support/types.h"

namespace quintet::bench {

// A 2 kB DSG spec with the shape of a real core's: several regions, each with a few values of mixed
// widths and an array.
struct CoreSpec {
  static constexpr u32 kRegions = 8;
  static constexpr u32 kArrayWords = 35;
  static constexpr u32 kWrittenInEach = 8 * 4 + 2 * 2 + 2 * 1 + 4 * kArrayWords;

  static std::string make() {
    std::vector<u32> words;
    for (u32 slot = 0; slot < kRegions; ++slot)
      words.insert(words.end(), {0x1020'0000 | slot, 512});
    for (u32 slot = 0; slot < kRegions; ++slot) {
      words.push_back(0x0500'0000 | slot << 8);
      for (const u32 log_width : {2, 2, 2, 1, 1, 2, 2, 0, 0, 2, 2, 2}) {
        words.insert(words.end(), {0x1420'0001 | log_width << 12, slot + 1});
      }
      words.insert(words.end(), {0x1430'0004, kArrayWords});
      words.insert(words.end(), kArrayWords, slot);
    }
    words.insert(words.end(), {0x0ff0'0000, 0xffff'ffff});
    return {reinterpret_cast<const char*>(words.data()), 4 * words.size()};
  }
};

}  // namespace quintet::bench
