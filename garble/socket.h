#pragma once

#include <poll.h>

#include <chrono>

#include "garble/descriptor.h"
#include "garble/transport.h"

namespace quintet::garble {

// A moment some seconds from now; 0 seconds is never.
class Deadline {
 public:
  explicit Deadline(double seconds) : seconds_(seconds) {}

  // The earlier of this moment and the one `seconds` from now.
  Deadline or_in(double seconds) const;

  bool passed() const { return seconds_ != 0 && seconds_left() <= 0; }
  // False if the deadline passes before any of the descriptors is ready.
  bool wait(std::span<pollfd> descriptors) const;
  bool wait(const Descriptor& descriptor, short events) const;

 private:
  using Clock = std::chrono::steady_clock;
  double seconds_left() const;

  Clock::time_point start_ = Clock::now();
  double seconds_;
};

// A connected, non-blocking TCP socket. It gives up on a peer that makes no progress for `timeout`
// seconds.
class SocketTransport final : public Transport {
 public:
  SocketTransport(Descriptor socket, double timeout);

  void send(Bytes bytes) override;
  size_t receive(std::span<u8> into) override;

 private:
  void wait_or_fail(int error, short events) const;

  Descriptor socket_;
  double timeout_;
};

}  // namespace quintet::garble
