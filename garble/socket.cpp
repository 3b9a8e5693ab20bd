#include "garble/socket.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <cmath>

#include "support/error.h"

namespace quintet::garble {

double Deadline::seconds_left() const {
  return seconds_ - std::chrono::duration<double>(Clock::now() - start_).count();
}

Deadline Deadline::or_in(double seconds) const {
  return seconds_ != 0 && seconds_left() < seconds ? *this : Deadline(seconds);
}

bool Deadline::wait(std::span<pollfd> descriptors) const {
  constexpr double kLongestPoll = 3600;
  while (!passed()) {
    const double seconds = seconds_ == 0 ? kLongestPoll : seconds_left();
    const int milliseconds = std::ceil(1000 * std::clamp(seconds, 0.0, kLongestPoll));
    const int ready = poll(descriptors.data(), descriptors.size(), milliseconds);
    if (ready > 0) return true;
    if (ready < 0 && errno != EINTR) {
      fail(ErrorCode::Connection, "cannot wait for the other party: {}", system_error_text(errno));
    }
  }
  return false;
}

bool Deadline::wait(const Descriptor& descriptor, short events) const {
  pollfd one{.fd = descriptor.get(), .events = events};
  return wait({&one, 1});
}

SocketTransport::SocketTransport(Descriptor socket, double timeout)
    : socket_(std::move(socket)), timeout_(timeout) {
  // The channel does the batching, and what it flushes is usually being waited for.
  const int on = 1;
  setsockopt(socket_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

void SocketTransport::send(Bytes bytes) {
  while (!bytes.empty()) {
    const ssize_t sent = ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent >= 0) {
      bytes = bytes.subspan(sent);
    } else {
      wait_or_fail(errno, POLLOUT);
    }
  }
}

size_t SocketTransport::receive(std::span<u8> into) {
  for (;;) {
    const ssize_t got = recv(socket_.get(), into.data(), into.size(), 0);
    if (got >= 0) return got;
    if (errno == ECONNRESET) return 0;
    wait_or_fail(errno, POLLIN);
  }
}

void SocketTransport::wait_or_fail(int error, short events) const {
  if (error == EPIPE || error == ECONNRESET) fail_because_peer_left();
  if (error != EAGAIN && error != EINTR) {
    fail(ErrorCode::Connection, "the connection failed: {}", system_error_text(error));
  }
  if (!Deadline(timeout_).wait(socket_, events)) {
    fail(ErrorCode::TimedOut, "timed out: the other party {} nothing for {} s (--timeout)",
         events == POLLIN ? "sent" : "accepted", timeout_);
  }
}

}  // namespace quintet::garble
