#include "jit/backend/code_cache.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "support/printable.h"

namespace quintet::jit {
namespace {

constexpr size_t kChunkBytes = size_t{256} << 10;
constexpr size_t kAlignment = 64;

size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

[[noreturn]] void refused() {
  throw Declined{Declined::Why::Unavailable,
                 "the system refuses executable memory: " + std::generic_category().message(errno)};
}

// The file and its format are fixed by Linux perf. It is only an aid, so failure is ignored.
void name_for_perf(const u8* start, size_t size, std::string_view name) {
  const int file = open(fmt::format("/tmp/perf-{}.map", getpid()).c_str(),
                        O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0600);
  if (file < 0) return;
  std::string label = printable(name);
  std::replace(label.begin(), label.end(), '\n', ' ');
  const std::string line =
      fmt::format("{:x} {:x} quintet {}\n", reinterpret_cast<uintptr_t>(start), size, label);
  [[maybe_unused]] const ssize_t written = write(file, line.data(), line.size());
  close(file);
}

}  // namespace

struct CodeCache::Chunk {
  Chunk(size_t bytes, std::shared_ptr<u64> total) : size(bytes), mapped(std::move(total)) {
    void* pages = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) refused();
    start = static_cast<u8*>(pages);
    *mapped += size;
  }
  Chunk(const Chunk&) = delete;
  Chunk& operator=(const Chunk&) = delete;
  ~Chunk() {
    munmap(start, size);
    *mapped -= size;
  }

  u8* start = nullptr;
  size_t size;
  size_t used = 0;
  std::shared_ptr<u64> mapped;
};

Code CodeCache::install(Bytes code, std::string_view name) {
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  if (!mapped_) mapped_ = std::make_shared<u64>(0);
  if (!open_ || code.size() > open_->size - open_->used) {
    open_.reset();
    const size_t needed = round_up(code.size(), page);
    if (needed > capacity_) throw Declined{Declined::Why::Unsuitable, "larger than the code cache"};
    if (needed > capacity_ - *mapped_) {
      throw Declined{Declined::Why::CacheFull, "the code cache is full"};
    }
    const size_t spare = (capacity_ - *mapped_) / page * page;
    open_ = std::make_shared<Chunk>(std::max(needed, std::min(kChunkBytes, spare)), mapped_);
  }

  u8* const start = open_->start + open_->used;
  u8* const first_page = open_->start + open_->used / page * page;
  const size_t span = round_up(start + code.size() - first_page, page);
  if (mprotect(first_page, span, PROT_READ | PROT_WRITE) != 0) refused();
  std::memcpy(start, code.data(), code.size());
  if (mprotect(first_page, span, PROT_READ | PROT_EXEC) != 0) refused();
  __builtin___clear_cache(reinterpret_cast<char*>(start),
                          reinterpret_cast<char*>(start + code.size()));
  open_->used += round_up(code.size(), kAlignment);
  if (perf_map_) name_for_perf(start, code.size(), name);

  Code installed;
  installed.start_ = start;
  installed.size_ = code.size();
  installed.pages_ = open_;
  return installed;
}

}  // namespace quintet::jit
