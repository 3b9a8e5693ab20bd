#pragma once

#include "jit/region/region.h"

namespace quintet::jit {

// Which piece of a region is the last to name each cell.
class LastUses {
 public:
  explicit LastUses(const Region& region);

  // Whether this piece or a later one names a cell that overlaps the range.
  bool is_used_from(u32 piece, uop::Range range) const;

 private:
  struct Use {
    uop::Range range;
    u32 piece;
  };
  Vector<Use> uses_;  // by address
};

}  // namespace quintet::jit
