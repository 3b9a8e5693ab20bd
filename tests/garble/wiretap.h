#pragma once

#include <gtest/gtest.h>

#include <future>
#include <string>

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
    if (!inner) return 0;
    return inner->receive(into.first(std::min(into.size(), most_received_at_once)));
  }

  std::unique_ptr<Transport> inner;
  std::vector<u8> sent;
  size_t cut_at = kNever;
  std::vector<size_t> damage_at;
  u8 damage = 1;
  size_t most_received_at_once = kNever;
};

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
