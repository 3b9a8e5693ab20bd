#pragma once

#include "uop/node.h"

namespace quintet::uop {

// Finds a node by its Location, by open addressing. Compiled code makes the first probe itself, so
// the layout and the hash are public.
struct NodeTable {
  struct Slot {
    Location location;
    Node* node;
  };
  static constexpr u64 kMultiplier = 0x9E37'79B9'7F4A'7C15;
  static constexpr unsigned kShift = 40;

  NodeTable() { clear(); }
  NodeTable(const NodeTable&) = delete;
  NodeTable& operator=(const NodeTable&) = delete;

  // The slot that has the place, or else the vacant one where it would go.
  Slot& probe(Location location) const {
    for (u64 at = location * kMultiplier >> kShift;; at += sizeof(Slot)) {
      Slot& slot = slots[(at & byte_mask) / sizeof(Slot)];
      if (slot.location == location || slot.node == &vacant) return slot;
    }
  }
  Node* find(Location location) const {
    Node* const node = probe(location).node;
    return node == &vacant ? nullptr : node;
  }
  void insert(Node& node);
  void clear();

  Slot* slots = nullptr;
  u64 byte_mask = 0;  // makes a hash the offset of a slot
  Node vacant;  // stands in vacant slots, so that a miss looks like a node that is not compiled

 private:
  void resize(size_t count);

  Vector<Slot> storage_;
  size_t used_ = 0;
};

}  // namespace quintet::uop
