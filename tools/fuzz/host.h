#pragma once

#include <optional>
#include <vector>

#include "frontends/format.h"
#include "tools/fuzz/random/random.h"

namespace quintet::fuzz {

// An embedder that takes every callback of its guest. Each one hashes the state that it sees, and
// now and then writes to the guest's data or code. Two hosts with one seed do the same as long as
// they see the same.
class Host {
 public:
  struct Write {
    u64 address;
    i64 flipped_bits;
  };

  Host(Instance& instance, u64 seed);
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;

  void called_back(u64 arguments);
  // A write to make from a poll, or none.
  std::optional<Write> choose_write(u32 percent);
  void apply(Write write);
  // Hashes the guest's state into the log.
  void inspect();

  u64 log() const { return log_; }

 private:
  void attach_to_ksasm();
  Write draw_write(Random& random) const;

  Instance& instance_;
  Random in_callbacks_;
  Random in_polls_;  // apart from the above, since only one of two compared runs is polled
  u32 percent_writes_;
  std::vector<u64> targets_;
  u64 log_ = 0;
  bool accessing_ = false;  // the host's own access may reach its device
};

}  // namespace quintet::fuzz
