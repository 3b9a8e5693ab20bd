#pragma once

#include <cstdio>
#include <memory>
#include <optional>

#include "support/memory.h"
#include "tools/batch/job.h"

// What a batch knows about each of its jobs is kept in nameless temporary files, so that its
// memory does not grow with their number.
namespace quintet::batch {

struct FileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, FileCloser>;

// Filled first, and then emptied.
class DiskQueue {
 public:
  DiskQueue();

  void push(std::string_view item);
  void start_reading();
  std::optional<Packed> pop();

 private:
  File file_;
};

// Maps fingerprints to numbers above 0, by open addressing. A table of up to 2 MiB, which holds
// 114,000, stays in memory.
class DiskMap {
 public:
  explicit DiskMap(u64 slots = 2048);

  // 0 if the key is absent.
  u64 get(u64 key) const { return find(key).slot.value; }
  // Returns the value before.
  u64 add(u64 key, u64 amount);

 private:
  struct Slot {
    u64 key;
    u64 value;
  };
  struct Found {
    u64 index;
    Slot slot;
  };

  Found find(u64 key) const;
  void read(u64 index, std::span<Slot> into) const;
  void write(u64 index, const Slot& slot);
  void grow();
  Slot* in_memory() const { return reinterpret_cast<Slot*>(memory_.data()); }

  ZeroedBuffer memory_;
  File file_;  // null while the slots are in memory
  u64 slots_;
  u64 used_ = 0;
};

}  // namespace quintet::batch
