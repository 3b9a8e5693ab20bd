#include "uop/node_table.h"

#include <utility>

namespace quintet::uop {
namespace {

constexpr size_t kFirstSize = 16;
// Sparse, since a second probe costs compiled code a call.
constexpr size_t kSlotsPerNode = 4;

}  // namespace

void NodeTable::resize(size_t count) {
  const Vector<Slot> old = std::exchange(storage_, Vector<Slot>(count, {0, &vacant}));
  slots = storage_.data();
  byte_mask = (count - 1) * sizeof(Slot);
  for (const Slot& slot : old) {
    if (slot.node != &vacant) probe(slot.location) = slot;
  }
}

void NodeTable::insert(Node& node) {
  if (kSlotsPerNode * (used_ + 1) > storage_.size()) resize(2 * storage_.size());
  probe(node.block.location) = {node.block.location, &node};
  ++used_;
}

// Shrinking in place cannot fail, which matters since this follows the loss of every node.
void NodeTable::clear() {
  storage_.assign(kFirstSize, {0, &vacant});
  slots = storage_.data();
  byte_mask = (kFirstSize - 1) * sizeof(Slot);
  used_ = 0;
}

}  // namespace quintet::uop
