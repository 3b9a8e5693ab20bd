#include "runtime/circuits/export.h"

#include <algorithm>
#include <charconv>

#include "frontends/circuit_header.h"
#include "runtime/circuits/two_party.h"

namespace quintet::runtime {
namespace {

using uop::Literal;

// Secret values as wire numbers. It writes only XOR, AND and INV, which every reader knows, unless
// the circuit has no input from which to make a constant.
class WireNumbers final : public uop::SecretDomain {
 public:
  // Counts alone, until this is called with the counts.
  void start_writing(const ExportedCircuit& totals, const CircuitHeader* declared, Output& out) {
    circuit_ = {.input_bits = totals.input_bits};
    outputs_ = {};
    zero_.reset();
    out_ = &out;
    write_header(totals, declared);
  }

  // Outputs must be the last wires, so each is copied there.
  ExportedCircuit finish() {
    if (std::ranges::any_of(outputs_, [](const auto& bits) { return !bits.empty(); })) zero();
    for (size_t audience = 0; audience < outputs_.size(); ++audience) {
      circuit_.output_bits[audience] = outputs_[audience].size();
      for (const Value value : outputs_[audience]) {
        const u64 wire = wire_of(value);
        value.inverted ? add_gate("INV", {wire}) : add_gate("XOR", {wire, zero()});
      }
    }
    circuit_.wires = next_wire();
    return circuit_;
  }

  void reserve(u32 count) override { slots_.resize(std::max<size_t>(count, slots_.size())); }
  u32 slot_count() const override { return slots_.size(); }
  u32 slot_bytes() const override { return sizeof(Value); }

  void input(uop::Party party, u64 offset, u32 first, u32 count) override {
    u64& width = circuit_.input_bits[static_cast<size_t>(party)];
    width = std::max(width, offset + count);
    const u64 start = party == uop::Party::Bob ? circuit_.input_bits[0] : 0;
    for (u32 i = 0; i < count; ++i) slots_[first + i] = on_wire(start + offset + i);
  }

  void output(uop::Audience audience, std::span<const Literal> bits) override {
    for (const Literal bit : bits) outputs_[static_cast<size_t>(audience)].push_back(value_of(bit));
  }

  void assign(u32 slot, Literal value) override { slots_[slot] = value_of(value); }

  void copy(u32 to, u32 from, u32 count) override {
    for (u32 i = 0; i < count; ++i) slots_[to + i] = slots_[from + i];
  }

  void xor_gate(u32 slot, Literal a, Literal b) override {
    const Value left = value_of(a);
    const Value right = value_of(b);
    slots_[slot] = on_wire(add_gate("XOR", {wire_of(left), wire_of(right)}));
    slots_[slot].inverted = left.inverted != right.inverted;
  }

  void and_gate(u32 slot, Literal a, Literal b) override {
    ++circuit_.and_gates;
    slots_[slot] = on_wire(add_gate("AND", {materialize(value_of(a)), materialize(value_of(b))}));
  }

 private:
  // An inversion becomes a gate only at an AND or an output.
  struct Value {
    u64 wire : 62;
    u64 varies : 1;  // or else it is the constant 0, and has no wire
    u64 inverted : 1;
  };

  static Value on_wire(u64 wire) { return {wire & low_bits(62), 1, 0}; }

  Value value_of(Literal literal) const {
    Value value = slots_[literal.number()];
    value.inverted ^= u64{literal.inverted()};
    return value;
  }

  u64 next_wire() const { return circuit_.input_bits[0] + circuit_.input_bits[1] + circuit_.gates; }
  u64 wire_of(Value value) { return value.varies ? u64{value.wire} : zero(); }
  u64 materialize(Value value) {
    return value.inverted ? add_gate("INV", {wire_of(value)}) : wire_of(value);
  }

  u64 zero() {
    if (!zero_) zero_ = next_wire() == 0 ? add_gate("EQ", {0}) : add_gate("XOR", {0, 0});
    return *zero_;
  }

  u64 add_gate(std::string_view operation, std::initializer_list<u64> inputs) {
    const u64 wire = next_wire();
    ++circuit_.gates;
    if (out_ == nullptr) return wire;
    constexpr size_t kMostDigits = 20;
    char line[8 * kMostDigits];
    char* end = line;
    const auto put = [&end](u64 number) {
      end = std::to_chars(end, end + kMostDigits, number).ptr;
      *end++ = ' ';
    };
    put(inputs.size());
    put(1);
    for (const u64 input : inputs) put(input);
    put(wire);
    end += operation.copy(end, operation.size());
    *end++ = '\n';
    out_->write({line, end});
    return wire;
  }

  template <typename Widths>
  void write_widths(const Widths& widths) {
    out_->print("{}", widths.size());
    for (const u64 width : widths) out_->print(" {}", width);
    out_->write("\n");
  }

  // A program with no header of its own gets an input for each party, and an output for each
  // audience that has one.
  void write_header(const ExportedCircuit& totals, const CircuitHeader* declared) {
    out_->print("{} {}\n", totals.gates, totals.wires);
    if (declared != nullptr) {
      write_widths(declared->inputs);
      write_widths(declared->outputs);
    } else {
      std::vector<u64> outputs(totals.output_bits.begin(), totals.output_bits.end());
      std::erase(outputs, 0);
      write_widths(totals.input_bits);
      write_widths(outputs);
    }
    out_->write("\n");
  }

  ExportedCircuit circuit_;
  Vector<Value> slots_{Value{}};
  std::array<Vector<Value>, 3> outputs_;
  std::optional<u64> zero_;
  Output* out_ = nullptr;
};

}  // namespace

ExportedCircuit export_circuit(const LoadedProgram& program, const EngineOptions& engine,
                               const Budget& budget, Output& out) {
  WireNumbers numbers;
  Session session(program, engine);
  wires_of(session.instance(), *program.format).attach(numbers);
  const auto run = [&] {
    if (session.run(budget) != Outcome::Ended) throw *session.error();
    return numbers.finish();
  };
  numbers.start_writing(run(), program.program->header(), out);
  session.reset();
  ExportedCircuit circuit = run();
  circuit.stats = session.stats();
  return circuit;
}

}  // namespace quintet::runtime
