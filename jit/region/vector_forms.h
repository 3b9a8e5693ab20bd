#pragma once

#include "jit/backend/target.h"
#include "jit/ir/builder.h"
#include "uop/op.h"

// Which micro-ops a CPU can do to several lanes at once, and how lanes change type on the way.
namespace quintet::jit {

// Whether b is a count or a list of indices, which a vector form needs to know.
constexpr bool is_steered(uop::Opcode opcode) {
  return opcode == uop::Opcode::Shl || opcode == uop::Opcode::Shr || opcode == uop::Opcode::Permute;
}

bool has_vector_form(const uop::Op& op, const Target& target);

// As the micro-op Convert, for types of an op that has a vector form.
Value convert_vector(Builder& builder, const Target& target, Type to, Type from, Value lanes);

// Lane i of the result is lane indices[i].
Value permute_vector(Builder& builder, Value lanes, std::span<const u8> indices);

}  // namespace quintet::jit
