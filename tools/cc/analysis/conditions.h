#pragma once

#include "tools/cc/analysis/value.h"

namespace quintet::cc {

// The secret conditions under which the current block runs, each of which implies those below it.
//
// Conditions have fingerprints. A branch splits its own into two random parts, and blocks XOR those
// of the edges that reach them, so the old fingerprint returns just when all the parts have met.
class Conditions {
 public:
  // Names a condition. Later ones have higher numbers, and 0 is "always".
  using Serial = u64;

  // The condition of an edge, or of a block that waits for its turn.
  struct Path {
    void merge(const Path& other) {
      fingerprint ^= other.fingerprint;
      within = std::min(within, other.within);
    }

    u64 fingerprint;
    Serial within;  // a condition that it implies
    Origin origin;
    LocationId branch;
  };

  size_t depth() const { return stack_.size() - 1; }
  bool any() const { return stack_.size() > 1; }
  Serial serial() const { return stack_.back().within; }
  const Path& current() const { return stack_.back(); }

  bool implies(Serial other) const {
    return other == 0 || other == serial() ||
           std::ranges::binary_search(stack_, other, {}, &Path::within);
  }

  std::pair<Path, Path> split(Origin origin, LocationId branch) {
    u64 part = ++splits_ * 0x9E37'79B9'7F4A'7C15;
    part = (part ^ part >> 32) * 0xD6E8'FEB8'6659'FD93;
    part ^= part >> 32;
    return {{part, serial(), origin, branch},
            {current().fingerprint ^ part, serial(), origin, branch}};
  }

  void enter(Path path) {
    while (serial() > path.within) stack_.pop_back();
    if (current().fingerprint == path.fingerprint) return;
    path.within = ++serials_;
    stack_.push_back(path);
  }

 private:
  std::vector<Path> stack_{Path{~u64{0}, 0, 0, 0}};  // an entry's `within` is its own serial
  u64 splits_ = 0;
  Serial serials_ = 0;
};

}  // namespace quintet::cc
