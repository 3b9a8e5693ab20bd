#pragma once

#include "support/types.h"

namespace quintet {

// What a hostile program may cost. Passing one is an ErrorKind::Limit that names its option.
struct Limits {
  u64 file_bytes = u64{4} << 30;      // --max-file-size
  u64 memory_bytes = u64{128} << 20;  // --max-memory: what a guest reserves as it runs
  u64 wires = u64{1} << 24;           // --max-wires
  u64 call_depth = 10'000;            // --max-call-depth
  u64 nesting_depth = 1'000;          // --max-nesting: loops, conditions and parentheses
  u64 macro_depth = 1'000;            // --max-macro-depth: macros and imports
  u64 expanded_tokens = 20'000'000;   // --max-expansion
  u64 events = 10'000'000;            // --max-events: recorded values, events and output words
  u64 text_bytes = u64{64} << 20;     // --max-text
};

}  // namespace quintet
