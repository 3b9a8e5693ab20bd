#include "support/stream.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <new>
#include <system_error>

#include "support/error.h"

namespace quintet {
namespace {

constexpr size_t kBufferBytes = size_t{64} << 10;

}  // namespace

void Stream::write(std::string_view text) {
  if (buffer_.size() + text.size() > kBufferBytes) flush();
  if (text.size() > kBufferBytes) {
    write_through(text);
  } else {
    buffer_ += text;
  }
}

void Stream::flush() {
  // Emptied first, so that after a failure the same bytes are not written again.
  std::string pending = std::move(buffer_);
  buffer_.clear();
  write_through(pending);
  pending.clear();
  buffer_ = std::move(pending);
}

void Stream::write_through(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor_, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor_, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      fail_with_errno("write", name_);
    }
  }
}

void fail_with_errno(std::string_view action, std::string_view name) {
  if (errno == ENOMEM) throw std::bad_alloc();
  fail(ErrorCode::Io, "cannot {} {}: {}", action, name, std::generic_category().message(errno));
}

}  // namespace quintet
