#include "garble/channel.h"

#include <algorithm>

namespace quintet::garble {
namespace {

// Large enough to make system calls rare, and small enough to stay in the second-level cache.
constexpr size_t kBufferBytes = 256 << 10;

}  // namespace

void Channel::send(Bytes message) {
  sent_.write_bytes(message);
  std::copy(message.begin(), message.end(), send_in_place(message.size()));
}

void Channel::receive(std::span<u8> message) {
  std::copy_n(receive_in_place(message.size()), message.size(), message.begin());
  received_.write_bytes(message);
}

void Channel::flush() {
  if (filled_ == 0) return;
  const size_t size = std::exchange(filled_, 0);
  transport_.send({outgoing_.data(), size});
  bytes_sent_ += size;
}

void Channel::make_room(size_t size) {
  flush();
  if (size > outgoing_.size()) outgoing_.resize(std::max(size, kBufferBytes));
}

void Channel::wait_for(size_t size) {
  flush();
  if (taken_ != 0) std::memmove(incoming_.data(), incoming_.data() + taken_, arrived_ - taken_);
  arrived_ -= std::exchange(taken_, 0);
  if (size > incoming_.size()) incoming_.resize(std::max(size, kBufferBytes));
  while (arrived_ < size) {
    const size_t got = transport_.receive(std::span(incoming_).subspan(arrived_));
    if (got == 0) fail_because_peer_left();
    arrived_ += got;
    bytes_received_ += got;
  }
}

}  // namespace quintet::garble
