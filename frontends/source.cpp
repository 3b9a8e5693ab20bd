#include "frontends/source.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <new>

#include "support/error.h"
#include "support/stream.h"

namespace quintet {
namespace {

// Below this, copying a file is cheaper than mapping it.
constexpr u64 kSmallestMapping = u64{128} << 10;
// Up to this, mapping every page at once is cheaper than a fault for every few.
constexpr u64 kLargestPopulated = u64{256} << 20;

class InputFile {
 public:
  InputFile(const std::string& path, u64 most_bytes)
      : name_(path == "-" ? "<stdin>" : path),
        most_bytes_(most_bytes),
        descriptor_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail_with_errno("read", name_);
  }
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() { close(descriptor_); }

  Source contents() const {
    struct stat status {};
    if (fstat(descriptor_, &status) != 0) fail_with_errno("read", name_);
    const u64 size = S_ISREG(status.st_mode) ? status.st_size : 0;
    check_file_size(name_, size, most_bytes_);
    if (size >= kSmallestMapping && lseek(descriptor_, 0, SEEK_CUR) == 0) {
      const int flags = MAP_PRIVATE | (size <= kLargestPopulated ? MAP_POPULATE : 0);
      void* pages = mmap(nullptr, size, PROT_READ, flags, descriptor_, 0);
      if (pages != MAP_FAILED) {
        std::shared_ptr<void> owner(pages, [size](void* start) { munmap(start, size); });
        return {name_, {static_cast<const u8*>(pages), size}, std::move(owner)};
      }
    }
    return Source::holding(name_, read_to_end(size));
  }

  std::string start(size_t size) const {
    std::string content(size, '\0');
    const ssize_t got = pread(descriptor_, content.data(), size, 0);
    if (got < 0) fail_with_errno("read", name_);
    content.resize(got);
    return content;
  }

 private:
  std::string read_to_end(u64 expected_size) const {
    constexpr size_t kStep = size_t{64} << 10;
    // The spare byte lets the read that finds the end do so without growing the buffer.
    std::string content(expected_size + 1, '\0');
    size_t size = 0;
    for (;;) {
      if (size == content.size()) content.resize(size + kStep);
      const ssize_t got = read(descriptor_, content.data() + size, content.size() - size);
      if (got == 0) break;
      if (got < 0 && errno != EINTR) fail_with_errno("read", name_);
      size += std::max<ssize_t>(got, 0);
      check_file_size(name_, size, most_bytes_);
    }
    content.resize(size);
    return content;
  }

  std::string name_;
  u64 most_bytes_;
  int descriptor_;
};

}  // namespace

std::string read_start(const std::string& path, size_t size) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    fail(ErrorCode::Io, "cannot read {}: it is not a plain file", path);
  }
  return InputFile(path, size).start(size);
}

bool file_starts_as(const std::string& path, bool (*test)(Bytes start)) {
  constexpr size_t kEnough = 16;
  try {
    return test(Source::holding(path, read_start(path, kEnough)).bytes());
  } catch (const Error&) {
    return false;
  }
}

void check_file_size(std::string_view name, u64 size, u64 most_bytes) {
  if (size <= most_bytes) return;
  fail(ErrorCode::MaxFileSize, "{}: the file is larger than {} bytes (--max-file-size)", name,
       most_bytes);
}

Source Source::open(const std::string& path, u64 most_bytes) {
  return InputFile(path, most_bytes).contents();
}

Source Source::holding(std::string name, std::string content) {
  auto owner = std::make_shared<const std::string>(std::move(content));
  const Bytes bytes(reinterpret_cast<const u8*>(owner->data()), owner->size());
  return {std::move(name), bytes, std::move(owner)};
}

Source Source::copy_of(std::string name, std::string_view content) {
  return holding(std::move(name), std::string(content));
}

Source Source::copy_of(std::string name, Bytes content) {
  return copy_of(std::move(name),
                 std::string_view(reinterpret_cast<const char*>(content.data()), content.size()));
}

std::string Source::extension() const {
  const size_t dot = name_.find_last_of("./");
  if (dot == std::string::npos || name_[dot] != '.') return {};
  std::string extension = name_.substr(dot);
  for (char& letter : extension) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return extension;
}

}  // namespace quintet
