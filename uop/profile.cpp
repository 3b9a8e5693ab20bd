#include "uop/profile.h"

#include <algorithm>

namespace quintet::uop {
namespace {

// Joins the two neighbours with the least between them, and spares cells and code if it can.
void join_nearest(std::span<Range> sorted, const Machine& machine) {
  size_t best = 0;
  u64 least = ~u64{0};
  for (size_t i = 0; i + 1 < sorted.size(); ++i) {
    const Range gap{sorted[i].end, sorted[i + 1].begin};
    const u64 cost = gap.empty() ? 0 : u64{machine.watches(gap) != 0} << 32 | gap.size();
    if (cost >= least) continue;
    least = cost;
    best = i;
  }
  sorted[best] = sorted[best].hull(std::exchange(sorted[best + 1], {}));
}

}  // namespace

void OpProfile::add_access(Range range, const Machine& machine) {
  const auto touches = [&](Range known) {
    return known.empty() || (known.begin <= range.end && range.begin <= known.end);
  };
  if (const auto found = std::ranges::find_if(ranges, touches); found != ranges.end()) {
    *found = found->hull(range);
    return std::swap(*found, ranges.front());
  }
  std::array<Range, kMostRanges + 1> all{range};
  std::ranges::copy(ranges, all.begin() + 1);
  std::ranges::sort(all, {}, &Range::begin);
  join_nearest(all, machine);
  std::ranges::copy_if(all, ranges.begin(), [](Range known) { return !known.empty(); });
  std::swap(*std::ranges::find_if(ranges, touches), ranges.front());
}

void OpProfile::add_size(u64 bytes) {
  const auto size = static_cast<u32>(std::min<u64>(bytes, low_bits(31)));
  ranges.front() = ranges.front().hull({size, size + 1});
}

}  // namespace quintet::uop
