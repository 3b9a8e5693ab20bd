#pragma once

#include "jit/backend/target.h"
#include "uop/op.h"

// Which micro-ops are likely to be done several lanes at once. A loop's cells are given registers
// on the strength of this, before anything is known of the values in them.
namespace quintet::jit {

// Whether b is a list of counts, indices or groups, which is best known when compiling.
constexpr bool is_steered(uop::Opcode opcode) {
  using enum uop::Opcode;
  return opcode == Shl || opcode == Shr || opcode == Permute || opcode == Reduce;
}

// No CPU divides vectors of integers, but a double holds any quotient of 32-bit ones.
constexpr bool divides_as_reals(const uop::Op& op) {
  using enum uop::Opcode;
  return (op.opcode == Div || op.opcode == Rem || op.opcode == Mod) && size_of(op.d.type) <= 4;
}

bool has_vector_form(const uop::Op& op, const Target& target);

}  // namespace quintet::jit
