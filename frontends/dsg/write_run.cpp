#include "frontends/dsg/write_run.h"

#include <algorithm>

namespace quintet::dsg {
namespace {

constexpr u32 kLongestRunCommands = 16 << 10;
constexpr u32 kLongestRunWords = 1 << 20;

void copy_value(u8* to, const u8* from, u32 width) {
  if (width == 4) {
    std::memcpy(to, from, 4);
  } else if (width == 1) {
    *to = *from;
  } else if (width == 2) {
    std::memcpy(to, from, 2);
  } else {
    std::memcpy(to, from, 8);
  }
}

// Performs arrays and single values in their usual encodings, for as long as they fit.
void perform_plain(const Code code, Window& window, u32 commands, WriteRun& progress) {
  if (window.base == nullptr) return;
  // Local copies stay in registers, where the stores below could otherwise alias them.
  WriteRun done = progress;
  u8* to = window.cursor;
  const u8* const limit = window.limit;
  for (; done.commands < commands; ++done.commands) {
    // Stopping one short leaves a command for what follows.
    const u32 most_words = std::min<u64>(commands - done.commands - 1, (limit - to) / 4);
    const u8* from = code.address(done.next);
    u32 words = 0;
    for (; words < most_words && load_unaligned<u32>(from) == kWriteOneWord; ++words, from += 8) {
      std::memcpy(std::exchange(to, to + 4), from + 4, 4);
    }
    done = {done.commands + words, done.next + 2 * words};

    const u32 length = code.plain_write_length(done.next);
    if (length == 0) break;
    const u32 word = code.word(done.next);
    if (op_of(word) == Op::Write) {
      const u32 width = 1U << field(word, 13, 12);
      if (field(word, 7, 0) != 1 || width > limit - to) break;
      copy_value(std::exchange(to, to + width), code.address(done.next + 1), width);
    } else {
      const i64 size = i64{4} * (length - 2);
      if (size > limit - to) break;
      std::memcpy(std::exchange(to, to + size), code.address(done.next + 2), size);
    }
    done.next += length;
  }
  window.cursor = to;
  progress = done;
}

void perform_any(const Command& c, Regions& regions, u32 slot) {
  if (c.op == Op::WriteArray) {
    std::memcpy(regions.advance(slot, c.payload.size()), c.payload.data(), c.payload.size());
    return;
  }
  const u32 size = c.width() * c.repeats().value;
  u8* to = regions.advance(slot, size);
  for (u32 done = 0; done < size; done += c.width()) {
    copy_value(to + done, reinterpret_cast<const u8*>(c.data.data()), c.width());
  }
}

}  // namespace

WriteRun measure_run(const Code& code, u32 at, u32 most) {
  most = std::min(most, kLongestRunCommands);
  const u32 end = at + std::min(kLongestRunWords, code.size() - at);
  WriteRun run{.next = at};
  for (;; ++run.commands) {
    run.commands += code.skip_plain_writes(run.next, most - run.commands, end);
    if (run.commands == most || run.next >= end) return run;
    const Command command = code.decode(run.next);
    if (!command.writes_constants()) return run;
    run.next = command.next;
  }
}

void perform_run(const Code& code, Regions& regions, u32 slot, u32 commands, WriteRun& progress) {
  for (;;) {
    perform_plain(code, regions.window(slot), commands, progress);
    if (progress.commands == commands) return;
    const Command command = code.decode(progress.next);
    perform_any(command, regions, slot);
    progress = {progress.commands + 1, command.next};
  }
}

}  // namespace quintet::dsg
