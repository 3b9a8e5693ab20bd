#include "frontends/dsg/write_run.h"

#include <algorithm>

namespace quintet::dsg {
namespace {

constexpr u32 kLongestRunCommands = 16 << 10;
constexpr u32 kLongestRunWords = 1 << 20;

// Copies the value of each single WRITE that has the command word of `first`, while they fit.
template <size_t kWidth>
u32 copy_streak(const Code& code, const Command& first, u32 most, Window& window) {
  const size_t stride = 4 * (first.next - first.at);
  const u32 word = first.word;
  const u8* from = code.address(first.at);
  u8* to = window.cursor;
  most = std::min<u64>(most, (window.limit - to) / kWidth);
  u32 count = 0;
  for (; count < most && load_unaligned<u32>(from) == word; ++count, from += stride, to += kWidth) {
    std::memcpy(to, from + 4, kWidth);
  }
  window.cursor = to;
  return count;
}

u32 copy_streak(const Code& code, const Command& first, u32 most, Window& window) {
  switch (first.width()) {
    case 1: return copy_streak<1>(code, first, most, window);
    case 2: return copy_streak<2>(code, first, most, window);
    case 4: return copy_streak<4>(code, first, most, window);
    default: return copy_streak<8>(code, first, most, window);
  }
}

void perform_one(const Command& c, Regions& regions, u32 slot) {
  if (c.op == Op::WriteArray) {
    std::memcpy(regions.advance(slot, c.payload.size()), c.payload.data(), c.payload.size());
    return;
  }
  const u32 size = c.width() * c.repeats().value;
  u8* to = regions.advance(slot, size);
  for (u32 done = 0; done < size; done += c.width()) {
    std::memcpy(to + done, c.data.data(), c.width());
  }
}

}  // namespace

WriteRun measure_run(const Code& code, u32 at, u32 most) {
  most = std::min(most, kLongestRunCommands);
  WriteRun run{.next = at};
  while (run.commands < most && run.next - at < kLongestRunWords) {
    const Command command = code.decode(run.next);
    if (!command.writes_constants()) break;
    const u32 count = code.streak(command, most - run.commands);
    run.commands += count;
    run.next += count * (command.next - command.at);
  }
  return run;
}

void perform_run(const Code& code, Regions& regions, u32 slot, u32 commands, WriteRun& progress) {
  while (progress.commands < commands) {
    const Command command = code.decode(progress.next);
    u32 count = 0;
    if (command.op == Op::Write && command.repeats().value == 1) {
      count = copy_streak(code, command, commands - progress.commands, regions.window(slot));
    }
    if (count == 0) {
      perform_one(command, regions, slot);
      count = 1;
    }
    progress.commands += count;
    progress.next += count * (command.next - command.at);
  }
}

}  // namespace quintet::dsg
