#pragma once

#include <algorithm>

#include "support/memory.h"

namespace quintet::pcf2 {

// The line that each instruction came from. Instructions nearly always follow line by line, or all
// share one, so only the breaks in such a sequence are stored.
class LineTable {
 public:
  // Instructions come in order. Those that are left out each follow on the next line.
  void note(u32 index, u32 line) {
    if (!runs_.empty()) {
      Run& last = runs_.back();
      if (last.line_of(index) == line) return;
      if (index == last.first + 1 && line == last.line) {
        last.step = 0;
        return;
      }
    }
    runs_.push_back({index, line, 1});
  }
  // As note(), for an instruction after which some will be left out.
  void start_run(u32 index, u32 line) {
    if (runs_.empty() || runs_.back().step == 0 || runs_.back().line_of(index) != line) {
      runs_.push_back({index, line, 1});
    }
  }

  u32 operator[](u32 index) const {
    return std::prev(std::ranges::upper_bound(runs_, index, {}, &Run::first))->line_of(index);
  }

 private:
  struct Run {
    u32 line_of(u32 index) const { return line + step * (index - first); }

    u32 first;
    u32 line;
    u32 step;
  };

  Vector<Run> runs_;
};

}  // namespace quintet::pcf2
