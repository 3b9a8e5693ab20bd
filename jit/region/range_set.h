#pragma once

#include <algorithm>

#include "uop/op.h"

namespace quintet::jit {

// Byte ranges, merged.
class RangeSet {
 public:
  void add(uop::Range range) {
    if (!range.empty()) ranges_.push_back(range);
  }

  // Call it between the last add() and the first query.
  void seal() {
    std::ranges::sort(ranges_, {}, &uop::Range::begin);
    size_t count = 0;
    for (const uop::Range range : ranges_) {
      if (count == 0 || ranges_[count - 1].end < range.begin) ranges_[count++] = range;
      ranges_[count - 1] = ranges_[count - 1].hull(range);
    }
    ranges_.resize(count);
  }

  bool overlaps(uop::Range range) const {
    const auto first = std::ranges::upper_bound(ranges_, range.begin, {}, &uop::Range::end);
    return first != ranges_.end() && first->overlaps(range);
  }
  bool overlaps(const RangeSet& other) const {
    if (other.ranges_.size() > ranges_.size()) return other.overlaps(*this);
    return std::ranges::any_of(other.ranges_, [&](uop::Range range) { return overlaps(range); });
  }

  const Vector<uop::Range>& ranges() const { return ranges_; }
  bool empty() const { return ranges_.empty(); }
  uop::Range hull() const { return empty() ? uop::Range{} : ranges_.front().hull(ranges_.back()); }

 private:
  Vector<uop::Range> ranges_;
};

}  // namespace quintet::jit
