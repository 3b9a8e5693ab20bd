#pragma once

#include <memory>
#include <utility>

#include "support/types.h"

namespace quintet::garble {

// A reliable, ordered stream of bytes to the other party and one back. A failure throws an Error.
// The parties never send at the same time, so it needs no buffer.
class Transport {
 public:
  virtual ~Transport() = default;
  // Sends all of the bytes.
  virtual void send(Bytes bytes) = 0;
  // Waits for at least one byte and returns how many came, or 0 if the peer has closed its end.
  virtual size_t receive(std::span<u8> into) = 0;
};

// Two ends joined in memory, for two threads. Destroying one closes it.
std::pair<std::unique_ptr<Transport>, std::unique_ptr<Transport>> make_pipe();

[[noreturn]] void fail_because_peer_left();

}  // namespace quintet::garble
