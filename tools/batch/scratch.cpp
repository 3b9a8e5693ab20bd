#include "tools/batch/scratch.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "support/stream.h"

namespace quintet::batch {
namespace {

std::string temporary_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

void require(bool succeeded) {
  if (!succeeded) fail_with_errno("use a temporary file in", temporary_folder());
}

File nameless_file() {
  std::string path = temporary_folder() + "/quintet-XXXXXX";
  const int descriptor = mkstemp(path.data());
  require(descriptor >= 0);
  unlink(path.c_str());
  File file(fdopen(descriptor, "w+b"));
  require(file != nullptr);
  return file;
}

}  // namespace

DiskQueue::DiskQueue() : file_(nameless_file()) {}

void DiskQueue::push(std::string_view item) {
  const size_t size = item.size();
  require(std::fwrite(&size, sizeof size, 1, file_.get()) == 1 &&
          std::fwrite(item.data(), 1, size, file_.get()) == size);
}

void DiskQueue::start_reading() { require(std::fseek(file_.get(), 0, SEEK_SET) == 0); }

std::optional<Packed> DiskQueue::pop() {
  size_t size = 0;
  if (std::fread(&size, sizeof size, 1, file_.get()) != 1) {
    require(std::ferror(file_.get()) == 0);
    return std::nullopt;
  }
  Packed item(size, '\0');
  require(std::fread(item.data(), 1, size, file_.get()) == size);
  return item;
}

DiskMap::DiskMap(u64 slots) : slots_(slots) {
  constexpr u64 kMostInMemory = u64{1} << 17;
  if (slots > kMostInMemory) {
    file_ = nameless_file();
  } else {
    // A search may run on past the last home slot. Pages that none reaches cost nothing.
    memory_ = ZeroedBuffer(2 * slots * sizeof(Slot));
  }
}

// The file has holes and no fixed end: what was never written reads as empty slots, and a search
// that passes the last home slot simply goes on.
void DiskMap::read(u64 index, std::span<Slot> into) const {
  std::fill(into.begin(), into.end(), Slot{});
  if (file_) {
    require(pread(fileno(file_.get()), into.data(), into.size_bytes(), index * sizeof(Slot)) >= 0);
  } else {
    std::copy_n(in_memory() + index, into.size(), into.begin());
  }
}

void DiskMap::write(u64 index, const Slot& slot) {
  if (file_) {
    return require(pwrite(fileno(file_.get()), &slot, sizeof slot, index * sizeof slot) ==
                   sizeof slot);
  }
  in_memory()[index] = slot;
}

DiskMap::Found DiskMap::find(u64 key) const {
  u64 index = key % slots_;
  for (; !file_; ++index) {
    const Slot& slot = in_memory()[index];
    if (slot.value == 0 || slot.key == key) return {index, slot};
  }
  for (std::array<Slot, 16> window;;) {
    read(index, window);
    for (const Slot& slot : window) {
      if (slot.value == 0 || slot.key == key) return {index, slot};
      ++index;
    }
  }
}

u64 DiskMap::add(u64 key, u64 amount) {
  const Found found = find(key);
  write(found.index, {key, found.slot.value + amount});
  if (found.slot.value == 0 && ++used_ > slots_ / 8 * 7) grow();
  return found.slot.value;
}

void DiskMap::grow() {
  DiskMap larger(8 * slots_);
  std::array<Slot, 1024> window;
  for (u64 index = 0; larger.used_ < used_; index += window.size()) {
    read(index, window);
    for (const Slot& slot : window) {
      if (slot.value != 0) larger.add(slot.key, slot.value);
    }
  }
  *this = std::move(larger);
}

}  // namespace quintet::batch
