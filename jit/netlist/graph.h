#pragma once

#include <array>

#include "uop/netlist.h"

namespace quintet::jit::netlist {

// A netlist reduced to what must be computed. Inversions have moved through the XORs, to the ANDs
// and stores that they reach; an XOR with one user is part of that user, which so has up to three
// operands; and loads and XORs that nothing needs are dead.
struct Graph {
  static constexpr u32 kZero = 0;
  static constexpr u32 kOne = 1;

  enum class Kind : u8 { Constant, Dead, Load, Xor, And };

  struct Node {
    Kind kind = Kind::Constant;
    u8 inversions = 0;              // of an AND: bit 0 for its first operand, bit 1 for its second
    std::array<u32, 3> operands{};  // earlier nodes; kZero fills the rest
    u32 origin = 0;                 // a load's node in the netlist, or which AND this is
  };

  // Without `inverts`, every inversion is dropped.
  Graph(const uop::Netlist& netlist, bool inverts);

  Vector<Node> nodes;
  Vector<u32> stored;  // the node for each of the netlist's stores

 private:
  u32 add(const Node& node);
  Vector<u32> count_users();
  void fuse_xors(const Vector<u32>& users);
};

}  // namespace quintet::jit::netlist
