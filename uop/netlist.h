#pragma once

#include <span>
#include <string>

#include "support/memory.h"

namespace quintet::uop {

// A numbered secret bit or its inverse, so that NOT is never a gate. Number 0 is the constant 0.
struct Literal {
  u32 code = 0;

  static constexpr Literal of(u32 number, bool inverted = false) {
    return {number << 1 | (inverted ? 1U : 0U)};
  }
  static constexpr Literal constant(bool bit) { return of(0, bit); }

  constexpr u32 number() const { return code >> 1; }
  constexpr bool inverted() const { return (code & 1) != 0; }
  constexpr Literal operator^(bool invert) const { return {code ^ (invert ? 1U : 0U)}; }
  constexpr Literal operator~() const { return {code ^ 1}; }
  friend constexpr bool operator==(Literal, Literal) = default;
};

// A slot of a SecretDomain: `offset` past one of the anchors that each run is given, modulo 2^32.
// An anchor is typically zero, the base of a frame, or a pointer.
struct Place {
  u32 anchor = 0;
  u32 offset = 0;
  friend bool operator==(Place, Place) = default;
};

// A straight-line circuit: what is left of a block once everything public has been folded away.
// Node 0 is the constant 0, and every other node is defined once, from earlier ones. A load sees
// what its slot held before any store. A slot is stored at most once, and is then known by that one
// place alone; places that are only loaded may alias.
//
// The n-th And owns the n-th garbled table, even if nothing uses its result, and the order of its
// operands shows in that table. Xors may be regrouped, shared or dropped freely.
struct Netlist {
  enum class Kind : u8 { Zero, Load, Xor, And };

  struct Node {
    Kind kind = Kind::Zero;
    Literal a, b;  // of a gate
    Place from;    // of a load
  };
  struct Store {
    Place to;
    Literal value;
  };

  Literal load(Place from) { return add({Kind::Load, {}, {}, from}); }
  Literal xor_gate(Literal a, Literal b) { return add({Kind::Xor, a, b, {}}); }
  Literal and_gate(Literal a, Literal b) {
    ++and_count;
    return add({Kind::And, a, b, {}});
  }
  void store(Place to, Literal value) { stores.push_back({to, value}); }

  Vector<Node> nodes{Node{}};
  Vector<Store> stores;
  u32 and_count = 0;

 private:
  Literal add(const Node& node) {
    nodes.push_back(node);
    return Literal::of(nodes.size() - 1);
  }
};

std::string to_string(Place place);
// One line for each node and store.
std::string to_string(const Netlist& netlist);

// A netlist made ready for one SecretDomain, which must outlive it. It stays valid from one run of
// the program to the next, and has the effect of the domain's gates taken one at a time.
class PreparedNetlist {
 public:
  virtual ~PreparedNetlist() = default;
  // Every place must lie in the domain's reserved slots, and no store in slot 0.
  virtual void run(std::span<const u32> anchors) = 0;
  virtual size_t footprint() const = 0;  // bytes held, for a cache to bound
};

}  // namespace quintet::uop
