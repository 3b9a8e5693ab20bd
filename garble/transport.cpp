#include "garble/transport.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>

#include "garble/secret.h"
#include "support/error.h"

namespace quintet::garble {
namespace {

// Bytes on their way in one direction, in a ring.
struct Queue {
  static constexpr size_t kCapacity = 1 << 20;

  ~Queue() { wipe(ring.data(), std::min<u64>(written, kCapacity)); }

  ZeroedBuffer ring{kCapacity};
  u64 written = 0;
  u64 read = 0;
};

struct Pipe {
  std::mutex mutex;
  std::condition_variable changed;
  Queue queues[2];
  bool closed = false;
};

// Each end copies outside the lock: the counters keep the other end off those bytes.
class PipeEnd final : public Transport {
 public:
  PipeEnd(std::shared_ptr<Pipe> pipe, int side)
      : pipe_(std::move(pipe)), out_(pipe_->queues[side]), in_(pipe_->queues[1 - side]) {}

  ~PipeEnd() override {
    const std::lock_guard lock(pipe_->mutex);
    pipe_->closed = true;
    pipe_->changed.notify_all();
  }

  void send(Bytes bytes) override {
    while (!bytes.empty()) {
      const size_t room = wait_for([&] { return Queue::kCapacity - (out_.written - out_.read); });
      if (room == 0) fail_because_peer_left();
      const size_t at = out_.written % Queue::kCapacity;
      const size_t size = std::min({bytes.size(), room, Queue::kCapacity - at});
      std::memcpy(out_.ring.data() + at, bytes.data(), size);
      advance(out_.written, size);
      bytes = bytes.subspan(size);
    }
  }

  size_t receive(std::span<u8> into) override {
    const size_t waiting = wait_for([&] { return in_.written - in_.read; });
    const size_t at = in_.read % Queue::kCapacity;
    const size_t size = std::min({into.size(), waiting, Queue::kCapacity - at});
    std::memcpy(into.data(), in_.ring.data() + at, size);
    advance(in_.read, size);
    return size;
  }

 private:
  // Zero only once the pipe is closed.
  template <typename Amount>
  size_t wait_for(Amount amount) {
    std::unique_lock lock(pipe_->mutex);
    pipe_->changed.wait(lock, [&] { return amount() != 0 || pipe_->closed; });
    return amount();
  }

  void advance(u64& counter, size_t size) {
    const std::lock_guard lock(pipe_->mutex);
    counter += size;
    pipe_->changed.notify_all();
  }

  std::shared_ptr<Pipe> pipe_;
  Queue& out_;
  Queue& in_;
};

}  // namespace

std::pair<std::unique_ptr<Transport>, std::unique_ptr<Transport>> make_pipe() {
  const auto pipe = std::make_shared<Pipe>();
  return {std::make_unique<PipeEnd>(pipe, 0), std::make_unique<PipeEnd>(pipe, 1)};
}

void fail_because_peer_left() {
  fail(ErrorCode::Connection, "the other party closed the connection before the run was complete");
}

}  // namespace quintet::garble
