#pragma once

#include <bit>
#include <utility>

#include "garble/aes_constants.h"
#include "garble/label_domain.h"
#include "jit/netlist/instruction_set.h"
#include "jit/netlist/kernels.h"

// What the label kernels of every instruction set share.
namespace quintet::jit::netlist::labels {

using And = Schedule::And;
using Xor = Schedule::Xor;
using Cell = u32 __attribute__((vector_size(16), may_alias));

struct RoleKernels {
  Kernel one_run, many_runs;
};
struct LabelKernels {
  RoleKernels garbling, evaluating;
};

LabelKernels portable_kernels();
LabelKernels hardware_kernels(Cpu cpu);  // for one with AES instructions

// A vector of one label.
namespace single {

using Words = u32 __attribute__((vector_size(16)));
constexpr u32 kLanes = 1;

QUINTET_INLINE Words broadcast(const void* from) { return load_unaligned<Words>(from); }

QUINTET_INLINE Words load_lanes(const u8* const* from, size_t offset = 0) {
  return broadcast(from[0] + offset);
}

QUINTET_INLINE void store_lanes(u8* const* to, Words x, size_t offset = 0) {
  store_unaligned(to[0] + offset, x);
}

}  // namespace single
}  // namespace quintet::jit::netlist::labels
