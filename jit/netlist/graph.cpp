#include "jit/netlist/graph.h"

#include <algorithm>

namespace quintet::jit::netlist {

using uop::Literal;
using uop::Netlist;

Graph::Graph(const Netlist& netlist, bool inverts) : nodes(2) {
  nodes.reserve(netlist.nodes.size() + 1);
  Vector<Literal> renamed(netlist.nodes.size());
  const auto resolve = [&](Literal literal) {
    return renamed[literal.number()] ^ (inverts && literal.inverted());
  };

  u32 ands = 0;
  for (u32 number = 1; number < netlist.nodes.size(); ++number) {
    const Netlist::Node& node = netlist.nodes[number];
    const Literal a = resolve(node.a);
    const Literal b = resolve(node.b);
    if (node.kind == Netlist::Kind::Load) {
      renamed[number] = Literal::of(add({Kind::Load, 0, {}, number}));
    } else if (node.kind == Netlist::Kind::And) {
      const u8 inversions = u8{a.inverted()} | u8{b.inverted()} << 1;
      renamed[number] = Literal::of(add({Kind::And, inversions, {a.number(), b.number()}, ands++}));
    } else if (a.number() == kZero || b.number() == kZero || a.number() == b.number()) {
      renamed[number] = Literal{a.code ^ b.code};
    } else {
      renamed[number] =
          Literal::of(add({Kind::Xor, 0, {a.number(), b.number()}}), a.inverted() != b.inverted());
    }
  }

  Vector<u32> inverse(nodes.size());
  inverse[kZero] = kOne;
  stored.reserve(netlist.stores.size());
  for (const Netlist::Store& store : netlist.stores) {
    const Literal value = resolve(store.value);
    u32& opposite = inverse[value.number()];
    if (value.inverted() && opposite == 0) opposite = add({Kind::Xor, 0, {value.number(), kOne}});
    stored.push_back(value.inverted() ? opposite : value.number());
  }
  fuse_xors(count_users());
}

u32 Graph::add(const Node& node) {
  nodes.push_back(node);
  return nodes.size() - 1;
}

// Counts the users of each node, and marks those with none as dead. An AND never is: it owns a
// table.
Vector<u32> Graph::count_users() {
  Vector<u32> users(nodes.size());
  for (const u32 node : stored) ++users[node];
  for (u32 number = nodes.size() - 1; number > kOne; --number) {
    Node& node = nodes[number];
    if (users[number] == 0 && node.kind != Kind::And) node = {Kind::Dead};
    for (const u32 operand : node.operands) ++users[operand];
  }
  return users;
}

// Makes one three-operand XOR of two, where the inner one has no other user. If both operands are
// such XORs, the later is fused, because its result is the one that the outer would wait for.
void Graph::fuse_xors(const Vector<u32>& users) {
  for (Node& node : nodes) {
    if (node.kind != Kind::Xor) continue;
    u32 later = std::max(node.operands[0], node.operands[1]);
    u32 earlier = std::min(node.operands[0], node.operands[1]);
    for (int attempt = 0; attempt < 2; ++attempt, std::swap(later, earlier)) {
      Node& inner = nodes[later];
      if (inner.kind != Kind::Xor || users[later] != 1 || inner.operands[2] != kZero) continue;
      node.operands = {inner.operands[0], inner.operands[1], earlier};
      inner = {Kind::Dead};
      break;
    }
  }
}

}  // namespace quintet::jit::netlist
