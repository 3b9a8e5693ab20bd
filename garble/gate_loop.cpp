#include "garble/gate_loop.h"

#include "garble/hash.h"
#include "garble/keyed_aes.h"

namespace quintet::garble {
namespace {

using Gates = std::span<const uop::SecretGate>;

struct Garbling {
  static constexpr bool kInverts = true;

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

template <typename Role, typename Aes, bool kOneLane>
[[gnu::always_inline]] inline void run_lanes(Gates gates, const GateFrame& frame) {
  const size_t stride = kOneLane ? 1 : frame.stride, lanes = kOneLane ? 1 : frame.lanes;
  Block* const slots = frame.slots;
  u8* table = frame.tables;
  u64 number = frame.first_and;
  // Which wires a gate inverts is public, so it may choose an address.
  const Block inversions[2] = {Block{}, *frame.delta};
  const auto inversion = [&](bool invert) { return Role::kInverts ? inversions[invert] : Block{}; };

  for (const uop::SecretGate& gate : gates) {
    const Block* const a = slots + gate.a * stride;
    const Block* const b = slots + gate.b * stride;
    Block* const result = slots + gate.slot * stride;
    const Block invert = inversion(gate.form.invert);
    if (gate.form.shape != uop::GateForm::Shape::And) {
      for (size_t lane = 0; lane < lanes; ++lane) result[lane] = a[lane] ^ invert ^ b[lane];
      continue;
    }
    for (size_t lane = 0; lane < lanes; ++lane, ++number, table += kTableBytes) {
      result[lane] =
          invert ^ Role::template and_gate<Aes>(a[lane] ^ inversion(gate.form.invert_a),
                                                b[lane] ^ inversion(gate.form.invert_b),
                                                inversions[1], frame.hash_key, number, table);
    }
  }
}

template <typename Role, typename Aes>
[[gnu::always_inline]] inline void run(Gates gates, const GateFrame& frame) {
  frame.stride == 1 ? run_lanes<Role, Aes, true>(gates, frame)
                    : run_lanes<Role, Aes, false>(gates, frame);
}

template <typename Role>
void run_in_software(Gates gates, const GateFrame& frame) {
  run_lanes<Role, SoftwareAes, false>(gates, frame);
}

template <typename Role>
[[gnu::flatten, QUINTET_WITH_AES]] void run_in_hardware(Gates gates, const GateFrame& frame) {
  run<Role, HardwareAes>(gates, frame);
}

#if defined(__x86_64__)
template <typename Role>
[[gnu::flatten, QUINTET_WITH_VAES]] void run_in_vectors(Gates gates, const GateFrame& frame) {
  run<Role, VectorAes>(gates, frame);
}
#endif

template <typename Role>
GateLoop loop_for(Cpu cpu) {
#if defined(__x86_64__)
  if (has_vector_aes(cpu)) return run_in_vectors<Role>;
#endif
  return cpu.aes ? run_in_hardware<Role> : run_in_software<Role>;
}

}  // namespace

GateLoop garbling_loop(Cpu cpu) { return loop_for<Garbling>(cpu); }
GateLoop evaluating_loop(Cpu cpu) { return loop_for<Evaluating>(cpu); }

}  // namespace quintet::garble
