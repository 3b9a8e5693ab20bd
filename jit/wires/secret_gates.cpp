// How the recorder folds secret gates. They must fold as uop/wire_folding.h says and no further:
// the netlist has exactly the ANDs that the interpreter would hand to the domain.

#include "jit/wires/trace_recorder.h"

namespace quintet::jit::wires {

using uop::Literal;
using uop::TruthTable;
using Shape = uop::GateForm::Shape;

Symbol TraceRecorder::secret_gate(TruthTable table, Symbol x, Symbol y, bool same_wire) {
  if (x.is_bit() || y.is_bit()) {
    const Symbol bit = x.is_bit() ? x : y;
    const auto given = [&](bool value) {
      return x.is_bit() ? uop::with_first(table, value) : uop::with_second(table, value);
    };
    if (!bit.fixed && given(false) != given(true)) {
      if (const std::optional<Symbol> result = invert_at_run_time(table, x, y)) return *result;
      assume(bit);
    }
    table = given(bit.seen());
  }

  const uop::GateForm form = uop::form_of(same_wire ? uop::with_equal_operands(table) : table);
  const Literal a = Literal{x.code} ^ form.invert_a, b = Literal{y.code} ^ form.invert_b;
  Literal result;
  switch (form.shape) {
    case Shape::Zero:
      return {Bit::constant(form.invert).code(),
              static_cast<u8>(uop::kUnknown | (form.invert ? uop::kOne : 0)), true};
    case Shape::First: result = a; break;
    case Shape::Second: result = b; break;
    case Shape::Xor: result = exclusive_or(a, b); break;
    case Shape::And: result = trace_.netlist.and_gate(a, b); break;
  }
  return {(result ^ form.invert).code, uop::kSecretTag};
}

// An XOR with a public bit leaves a secret either way, so one netlist can serve both values: the
// bit is put in a scratch slot before each run.
std::optional<Symbol> TraceRecorder::invert_at_run_time(TruthTable table, Symbol x, Symbol y) {
  const uop::GateForm form = uop::form_of(table);
  if (assume_inversions_ || form.shape != Shape::Xor) return std::nullopt;
  const Bit bit = (x.is_bit() ? x : y).bit();
  auto found = scratch_literals_.find(bit.code());
  if (found == scratch_literals_.end()) {
    if (trace_.scratch_bits.size() == uop::kScratchSlots) return std::nullopt;
    trace_.scratch_bits.push_back(bit);
    const uop::Place slot{kScratchAnchor, static_cast<u32>(trace_.scratch_bits.size())};
    found = scratch_literals_.emplace(bit.code(), trace_.netlist.load(slot)).first;
  }
  const Literal result = exclusive_or(Literal{(x.is_bit() ? y : x).code}, found->second);
  return Symbol{(result ^ form.invert).code, uop::kSecretTag};
}

void TraceRecorder::assume(Symbol bit) {
  if (!trace_.assumptions.empty() && trace_.assumptions.back().bit == bit.bit()) return;
  trace_.assumptions.push_back({bit.bit(), bit.seen()});
}

// Labels are linear in XOR, so cancelling changes no byte of a table. A multiplexer with a public
// choice is (x ^ y) ^ x, and disappears here.
Literal TraceRecorder::exclusive_or(Literal a, Literal b) {
  if (a.number() == b.number()) return Literal::constant(a != b);
  for (const auto& [sum, other] : {std::pair{a, b}, std::pair{b, a}}) {
    if (sum.number() == 0) return other ^ sum.inverted();
    const uop::Netlist::Node& node = trace_.netlist.nodes[sum.number()];
    if (node.kind != uop::Netlist::Kind::Xor) continue;
    if (node.a.number() == other.number()) return node.b ^ (sum.inverted() != (node.a != other));
    if (node.b.number() == other.number()) return node.a ^ (sum.inverted() != (node.b != other));
  }
  return trace_.netlist.xor_gate(a, b);
}

}  // namespace quintet::jit::wires
