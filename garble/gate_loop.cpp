#include "garble/gate_loop.h"

#include <algorithm>

#include "garble/hash.h"
#include "garble/keyed_aes.h"
#include "uop/wire_folding.h"
#include "uop/wire_state.h"

namespace quintet::garble {
namespace {

using Ops = std::span<const uop::WireOp>;
using Shape = uop::GateForm::Shape;

struct Garbling {
  static constexpr bool kInverts = true;

  static u8* place_tables(Channel& channel, size_t bytes) { return channel.send_in_place(bytes); }

  // left & right is left & c, for a c that the garbler knows, plus left & (right ^ c), where the
  // evaluator knows right ^ c: it is the colour of the label that the evaluator holds.
  template <typename Aes>
  [[gnu::always_inline]] static Block and_gate(Block left, Block right, Block delta, Block key,
                                               u64 number, u8* table) {
    std::array<Block, 4> hashes = {left, right, left ^ delta, right ^ delta};
    hash_with<Aes>(key, number, hashes);
    const Block garbler_half = hashes[0] ^ hashes[2] ^ delta.times(right.colour());
    const Block evaluator_half = hashes[1] ^ hashes[3];
    store_unaligned(table, garbler_half);
    store_unaligned(table + sizeof(Block), evaluator_half ^ left);
    return hashes[0] ^ garbler_half.times(left.colour()) ^ hashes[1] ^
           evaluator_half.times(right.colour());
  }
};

struct Evaluating {
  static constexpr bool kInverts = false;

  static const u8* place_tables(Channel& channel, size_t bytes) {
    return channel.receive_in_place(bytes);
  }

  template <typename Aes>
  [[gnu::always_inline]] static Block and_gate(Block left, Block right, Block /*delta*/, Block key,
                                               u64 number, const u8* table) {
    const auto garbler_half = load_unaligned<Block>(table);
    const Block evaluator_half = load_unaligned<Block>(table + sizeof(Block)) ^ left;
    const Block from_table =
        garbler_half.times(left.colour()) ^ evaluator_half.times(right.colour());
    std::array<Block, 2> hashes = {left, right};
    hash_with<Aes>(key, number, hashes);
    return hashes[0] ^ hashes[1] ^ from_table;
  }
};

// One gate in every lane.
template <typename Role, typename Aes, bool kOneLane>
class Gates {
 public:
  // Slots are counted from `first_slot`.
  Gates(const GateFrame& frame, size_t first_slot)
      : frame_(frame),
        slots_(frame.slots + first_slot * frame.stride),
        inversions_{Block{}, frame.delta} {}

  [[gnu::always_inline]] void assign(size_t slot, size_t a, bool invert) const {
    for (size_t lane = 0; lane < lanes(); ++lane) at(slot, lane) = at(a, lane) ^ inversion(invert);
  }

  [[gnu::always_inline]] void xor_gate(size_t slot, size_t a, size_t b) const {
    for (size_t lane = 0; lane < lanes(); ++lane) at(slot, lane) = at(a, lane) ^ at(b, lane);
  }

  [[gnu::always_inline]] void and_gate(size_t slot, size_t a, size_t b, uop::GateForm form) const {
    auto* const tables = Role::place_tables(frame_.channel, lanes() * kTableBytes);
    const u64 first = std::exchange(frame_.and_gates, frame_.and_gates + lanes());
    for (size_t lane = 0; lane < lanes(); ++lane) {
      const Block left = at(a, lane) ^ inversion(form.invert_a);
      const Block right = at(b, lane) ^ inversion(form.invert_b);
      at(slot, lane) = inversion(form.invert) ^
                       Role::template and_gate<Aes>(left, right, inversions_[1], frame_.hash_key,
                                                    first + lane, tables + lane * kTableBytes);
    }
  }

 private:
  size_t lanes() const { return kOneLane ? 1 : frame_.lanes; }
  Block& at(size_t slot, size_t lane) const {
    return slots_[slot * (kOneLane ? 1 : frame_.stride) + lane];
  }
  // Which wires a gate inverts is public, so it may choose an address.
  Block inversion(bool invert) const { return Role::kInverts ? inversions_[invert] : Block{}; }

  const GateFrame& frame_;
  Block* slots_;
  Block inversions_[2];
};

// What a truth table is between two secrets: by twice the table, plus one if they are one wire.
constexpr auto kSecretForms = [] {
  std::array<uop::GateForm, 32> forms;
  for (size_t i = 0; i < forms.size(); ++i) {
    const auto table = static_cast<uop::TruthTable>(i / 2);
    forms[i] = uop::form_of(i % 2 != 0 ? uop::with_equal_operands(table) : table);
  }
  return forms;
}();

// Tags and labels are done in one loop, where the work on tags hides behind the latency of AES.
// Four gates in five are XORs, so their path is kept as short as can be: wires are counted from the
// base, and the rare ones below it are left to the interpreter.
template <typename Role, typename Aes, bool kOneLane>
[[gnu::always_inline]] inline u32 run_ops(Ops ops, uop::WireState& state, const GateFrame& frame) {
  const u32 base = state.registers().base;
  if (base >= state.extent()) return 0;
  const size_t reach = state.extent() - base;
  const Gates<Role, Aes, kOneLane> gates(frame, uop::slot_of(base));
  u8* const tags = state.tags() + base;
  u64 non_xor = 0;
  const uop::WireOp* op = ops.data();
  for (const uop::WireOp* const end = op + ops.size(); op != end; ++op) {
    const size_t d = op->d, a = op->a, b = op->b;
    if (op->opcode != uop::WireOpcode::Gate || std::max({d, a, b}) >= reach) [[unlikely]]
      break;
    if ((tags[a] & tags[b] & uop::kSecret) == 0) [[unlikely]]
      break;
    if (op->detail == uop::kXorTable && a != b) [[likely]] {
      gates.xor_gate(d, a, b);
    } else {
      const uop::GateForm& form = kSecretForms[2 * op->detail + (a == b ? 1 : 0)];
      if (form.shape == Shape::And) [[likely]] {
        gates.and_gate(d, a, b, form);
      } else if (form.shape == Shape::Xor) {
        gates.xor_gate(d, a, b);
        gates.assign(d, d, form.invert);
      } else if (form.shape != Shape::Zero) {
        gates.assign(d, form.shape == Shape::First ? a : b, form.invert);
      } else {
        break;
      }
      ++non_xor;
    }
    tags[d] = uop::kSecretTag;
  }
  const auto done = static_cast<u32>(op - ops.data());
  state.counts.all += done;
  state.counts.non_xor += non_xor;
  return done;
}

// The two entry points, compiled for the instructions that `Aes` needs.
#define QUINTET_GATE_LOOP(Name, Aes, attribute)                                                    \
  template <typename Role>                                                                         \
  struct Name {                                                                                    \
    [[gnu::flatten, attribute]] static void and_gate(u32 slot, uop::Literal a, uop::Literal b,     \
                                                     const GateFrame& frame) {                     \
      Gates<Role, Aes, false>(frame, 0).and_gate(slot, a.number(), b.number(),                     \
                                                 {Shape::And, false, a.inverted(), b.inverted()}); \
    }                                                                                              \
    [[gnu::flatten, attribute]] static u32 run(Ops ops, uop::WireState& state,                     \
                                               const GateFrame& frame) {                           \
      return frame.stride == 1 ? run_ops<Role, Aes, true>(ops, state, frame)                       \
                               : run_ops<Role, Aes, false>(ops, state, frame);                     \
    }                                                                                              \
    static constexpr GateLoop kLoop{and_gate, run};                                                \
  }

QUINTET_GATE_LOOP(InSoftware, SoftwareAes, );
QUINTET_GATE_LOOP(InHardware, HardwareAes, QUINTET_WITH_AES);
#if defined(__x86_64__)
QUINTET_GATE_LOOP(InVectors, VectorAes, QUINTET_WITH_VAES);
#endif
#undef QUINTET_GATE_LOOP

template <typename Role>
GateLoop loop_for(Cpu cpu) {
#if defined(__x86_64__)
  if (has_vector_aes(cpu)) return InVectors<Role>::kLoop;
#endif
  return cpu.aes ? InHardware<Role>::kLoop : InSoftware<Role>::kLoop;
}

}  // namespace

GateLoop garbling_loop(Cpu cpu) { return loop_for<Garbling>(cpu); }
GateLoop evaluating_loop(Cpu cpu) { return loop_for<Evaluating>(cpu); }

}  // namespace quintet::garble
