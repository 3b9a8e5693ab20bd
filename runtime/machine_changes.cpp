#include "runtime/machine_changes.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

namespace quintet::runtime {

using uop::Range;

MachineChanges::MachineChanges(const uop::Machine& machine)
    : machine_(machine), copy_(machine.temporaries().begin) {
  for (const Range page : touched_pages()) accept(page);
}

bool MachineChanges::changed(Range range) const {
  return range.end <= copy_.size() &&
         std::memcmp(machine_.bytes() + range.begin, copy_.data() + range.begin, range.size()) != 0;
}

void MachineChanges::accept(Range range) {
  std::memcpy(copy_.data() + range.begin, machine_.bytes() + range.begin, range.size());
}

std::vector<Range> MachineChanges::find() {
  std::vector<Range> runs;
  for (const Range page : touched_pages()) {
    if (!changed(page)) continue;
    for (u32 at = page.begin; at < page.end; ++at) {
      if (machine_.bytes()[at] == copy_.data()[at]) continue;
      if (runs.empty() || runs.back().end != at) runs.push_back({at, at});
      ++runs.back().end;
    }
  }
  return runs;
}

// Comparing many megabytes after each instruction would be slow, and most of them are never used.
// A page that has just been written is resident, so the kernel can say which are worth a look.
std::vector<Range> MachineChanges::touched_pages() {
  const size_t page_size = sysconf(_SC_PAGESIZE);
  const size_t size = copy_.size();
  residency_.resize((size + page_size - 1) / page_size);
  if (mincore(machine_.bytes(), size, residency_.data()) != 0) {
    return {{0, static_cast<u32>(size)}};  // a small machine does not start on a page
  }
  std::vector<Range> pages;
  for (size_t page = 0; page < residency_.size(); ++page) {
    if ((residency_[page] & 1) == 0) continue;
    pages.push_back({static_cast<u32>(page * page_size),
                     static_cast<u32>(std::min((page + 1) * page_size, size))});
  }
  return pages;
}

}  // namespace quintet::runtime
