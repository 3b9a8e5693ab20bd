#if defined(__aarch64__)

#include "garble/armv8_aes.h"
#include "jit/netlist/label_kernels.h"

namespace quintet::jit::netlist::labels {
namespace {
namespace armv8 {

using namespace single;
using Native = uint8x16_t;
constexpr u32 kGarblingGroups = 3, kEvaluatingGroups = 4;
constexpr u32 kHiddenXors = 4;

#include "jit/netlist/lanes.inl.h"

QUINTET_INLINE Words shuffle_bytes(Words x, Words indices) {
  return Words(vqtbl1q_u8(Native(x), Native(indices)));
}

// Arm adds a round's key at its start.
QUINTET_INLINE Words whiten(Words x, Words /*key*/) { return x; }

QUINTET_INLINE Words middle_round(Words x, Words key_before, Words /*key_after*/) {
  return Words(garble::aese_aesmc(Native(x), Native(key_before)));
}

QUINTET_INLINE Words last_round(Words x, Words key_before, Words key_after) {
  return Words(garble::aese(Native(x), Native(key_before))) ^ key_after;
}

#include "jit/netlist/pipelined_aes.inl.h"
// Uses the AES above.
#include "jit/netlist/half_gates.inl.h"

}  // namespace armv8
}  // namespace

LabelKernels hardware_kernels(Cpu /*cpu*/) { return armv8::kKernels; }

}  // namespace quintet::jit::netlist::labels

#endif
