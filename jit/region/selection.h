#pragma once

#include "jit/region/region.h"

namespace quintet::jit {

// A computed jump is polymorphic unless one target takes this share.
constexpr float kDominantShare = 0.9F;

struct SelectionRules {
  const uop::NodeTable* nodes;
  u64 warm_runs;
  Optimisations optimisations;
  uop::Node* dispatcher = nullptr;  // if polymorphic jumps are to go by way of one
};

// Takes in what has run from `root` on, the nearest first and within a budget. The pieces have only
// their edges, and the first is the root's.
Vector<Region::Piece> select_pieces(uop::Node& root, const SelectionRules& rules);

// Whether the likely way from here is a few ops and then a jump to any of very many places, as from
// the return of an event's handler to the call of the next. Those ops are worth a copy.
bool is_dispatch_tail(const uop::Node& node);

// What compiling the first `count` ops of a block costs, in simple ops.
size_t weight_of(const uop::Block& block, size_t count);

}  // namespace quintet::jit
