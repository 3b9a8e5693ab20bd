#pragma once

#include <gtest/gtest.h>

#include <condition_variable>
#include <functional>
#include <future>
#include <string>

#include "garble/constant_time.h"
#include "garble/transport.h"
#include "support/error.h"

namespace quintet::garble {

// One end of a connection that records what it sends, and can damage it on the way.
struct Wiretap final : Transport {
  static constexpr size_t kNever = ~size_t{0};

  explicit Wiretap(std::unique_ptr<Transport> end = nullptr) : inner(std::move(end)) {}

  void send(Bytes bytes) override {
    const size_t start = sent.size();
    sent.insert(sent.end(), bytes.begin(), bytes.end());
    QUINTET_TELL_VALGRIND(DEFINED, sent.data() + start, bytes.size());  // what is sent is public
    turns += std::exchange(is_sending, true) ? 0 : 1;
    if (after_send) after_send();
    for (const size_t at : damage_at) {
      if (at >= start && at < sent.size()) sent[at] ^= damage;
    }
    if (inner) inner->send(Bytes(sent).first(std::min(sent.size(), cut_at)).subspan(start));
    if (sent.size() > cut_at) {
      inner.reset();
      fail(ErrorKind::Program, "the line was cut");
    }
  }

  size_t receive(std::span<u8> into) override {
    is_sending = false;
    if (!inner) return 0;
    return inner->receive(into.first(std::min(into.size(), most_received_at_once)));
  }

  std::unique_ptr<Transport> inner;
  std::vector<u8> sent;
  size_t cut_at = kNever;
  std::vector<size_t> damage_at;
  u8 damage = 1;
  size_t most_received_at_once = kNever;
  std::function<void()> after_send;
  size_t turns = 0;  // how often it began to send: the round trips
  bool is_sending = false;
};

// One end of a connection with no buffer: a send returns once the other end has taken all of it.
class UnbufferedEnd final : public Transport {
 public:
  struct Shared {
    std::mutex mutex;
    std::condition_variable changed;
    Bytes offered[2];
    bool closed = false;
  };

  UnbufferedEnd(std::shared_ptr<Shared> shared, int side)
      : shared_(std::move(shared)), out_(shared_->offered[side]), in_(shared_->offered[1 - side]) {}

  ~UnbufferedEnd() override {
    const std::lock_guard lock(shared_->mutex);
    shared_->closed = true;
    shared_->changed.notify_all();
  }

  void send(Bytes bytes) override {
    std::unique_lock lock(shared_->mutex);
    if (!in_.empty() && !bytes.empty())
      fail(ErrorKind::Program, "deadlock: both parties send at once");
    out_ = bytes;
    shared_->changed.notify_all();
    shared_->changed.wait(lock, [&] { return out_.empty() || shared_->closed; });
    if (!std::exchange(out_, {}).empty()) fail_because_peer_left();
  }

  size_t receive(std::span<u8> into) override {
    std::unique_lock lock(shared_->mutex);
    shared_->changed.wait(lock, [&] { return !in_.empty() || shared_->closed; });
    const size_t size = std::min(into.size(), in_.size());
    std::copy_n(in_.begin(), size, into.begin());
    in_ = in_.subspan(size);
    if (in_.empty()) shared_->changed.notify_all();
    return size;
  }

 private:
  std::shared_ptr<Shared> shared_;
  Bytes& out_;
  Bytes& in_;
};

inline std::pair<std::unique_ptr<Transport>, std::unique_ptr<Transport>> make_unbuffered_pipe() {
  const auto shared = std::make_shared<UnbufferedEnd::Shared>();
  return {std::make_unique<UnbufferedEnd>(shared, 0), std::make_unique<UnbufferedEnd>(shared, 1)};
}

// The message of the Error that `action` throws, or nothing.
template <typename Action>
std::string error_from(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.message;
  }
  return "";
}

inline testing::AssertionResult says(const std::string& message, std::string_view words) {
  if (message.find(words) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "'" << message << "' does not say '" << words << "'";
}

}  // namespace quintet::garble
