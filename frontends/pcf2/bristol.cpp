#include "frontends/pcf2/bristol.h"

#include <algorithm>
#include <mutex>

#include "frontends/pcf2/bristol_gates.h"
#include "frontends/pcf2/bristol_row.h"
#include "frontends/pcf2/circuit.h"
#include "frontends/pcf2/wire_reuse.h"
#include "uop/wire_state.h"

namespace quintet::pcf2 {
namespace {

using uop::WireOp;
using uop::WireOpcode;

struct Operation {
  std::string_view name;
  u32 arity;
  uop::TruthTable table;
};

constexpr Operation kOperations[] = {{"XOR", 2, uop::kXorTable},
                                     {"AND", 2, uop::kAndTable},
                                     {"INV", 1, kNotTable},
                                     {"NOT", 1, kNotTable},
                                     {"OR", 2, kOrTable},
                                     {"LOR", 2, kOrTable},
                                     {"EQ", 1, 0},
                                     {"EQW", 1, uop::kFirstTable},
                                     {"MAND", 2, uop::kAndTable}};

class BristolParser {
 public:
  // Reads the header.
  BristolParser(Circuit& circuit, const Limits& limits)
      : circuit_(circuit),
        in_(circuit.text),
        most_wires_(std::min(limits.wires, uop::WireState::kMostWires)) {
    if (const auto relative = bristol_relative(in_.rest())) in_.reject(0, "{}", *relative);
    read_header();
  }

  // Whether the ops that stand for the header would take far more memory than the file does.
  bool has_outsize_header() const {
    constexpr u64 kAffordableBits = u64{1} << 16;
    return u64{input_count_} + output_count_ > kAffordableBits + 4 * file_bytes();
  }

  void check_gates() {
    WireMap written(wire_count_, file_bytes());
    append_gates(written);
  }

  void build_program() {
    constexpr size_t kShortestGateLine = 11;
    const size_t gates = std::min<size_t>(gate_count_, file_bytes() / kShortestGateLine);
    circuit_.code.ops.reserve(gates + gates / 64 + std::min<size_t>(output_count_, gates) +
                              (size_t{input_count_} + output_count_) / 28 + 8);
    append_inputs();
    const u32 first_gate = circuit_.size();
    WireMap wires(wire_count_, file_bytes());
    append_gates(wires);
    const u32 used = reuse_wires(std::span(circuit_.code.ops).subspan(first_gate), input_count_,
                                 first_output(), wires);
    append_outputs(wires, used);
  }

 private:
  size_t file_bytes() const { return circuit_.text.content().size(); }
  u32 first_output() const { return wire_count_ - output_count_; }
  void next_row() { has_row_ = row_.read(in_); }

  void expect_header_row(bool fits, std::string_view what) const {
    if (!has_row_) in_.reject(in_.offset(), "the file ends before {}", what);
    if (!fits || !row_.word.empty()) in_.reject(row_.offset, "expected {}", what);
  }

  // Of a line that gives a count and then that many widths.
  static bool lists_widths(const Row& row) { return row.size() != 0 && row.size() - 1 == row[0]; }
  static std::vector<u32> widths(const Row& row, size_t first, size_t end) {
    std::vector<u32> list;
    for (size_t i = first; i < end; ++i) list.push_back(row[i]);
    return list;
  }

  void read_header() {
    next_row();
    expect_header_row(row_.size() == 2, "the number of gates and the number of wires");
    header_offset_ = row_.offset;
    gate_count_ = row_[0];
    wire_count_ = row_[1];
    if (wire_count_ > most_wires_) {
      throw circuit_.text.error(row_.numbers[1].offset,
                                fmt::format("more than {} wires (--max-wires)", most_wires_),
                                cause_of_excess(ErrorCode::MaxWires, most_wires_, Limits{}.wires));
    }

    next_row();
    expect_header_row(row_.size() != 0, "the widths of the inputs");
    const Row inputs = row_;
    inputs_line_ = inputs.line;
    next_row();
    // Only Bristol Fashion has a third line of numbers alone.
    const bool fashion = has_row_ && row_.word.empty();
    if (fashion ? !lists_widths(inputs) : inputs.size() != 2 && inputs.size() != 3) {
      in_.reject(inputs.offset, "expected {}",
                 fashion ? "the number of inputs and then the width of each"
                         : "the widths of Alice's input, Bob's input and the output");
    }
    CircuitHeader& header = circuit_.declared.emplace();
    if (fashion) {
      expect_header_row(lists_widths(row_), "the number of outputs and the width of each");
      header = {widths(inputs, 1, inputs.size()), widths(row_, 1, row_.size())};
    } else {
      // MOTION leaves out Bob's width where it is 0.
      header = {widths(inputs, 0, inputs.size() - 1), {inputs[inputs.size() - 1]}};
    }
    const u64 both = CircuitHeader::total(header.inputs);
    const u64 outputs = CircuitHeader::total(header.outputs);
    outputs_offset_ = fashion ? row_.offset : inputs.offset;
    outputs_line_ = fashion ? row_.line : inputs.line;
    if (both > wire_count_) {
      in_.reject(inputs.offset, "{} input bits do not fit in {} wires", both, wire_count_);
    }
    if (outputs > wire_count_) {
      in_.reject(outputs_offset_, "{} output bits do not fit in {} wires", outputs, wire_count_);
    }
    input_count_ = static_cast<u32>(both);
    output_count_ = static_cast<u32>(outputs);
    if (fashion) next_row();
  }

  void append_inputs() {
    u32 first = 0;
    for (u8 party = 0; party < 2; ++party) {
      const auto width = static_cast<u32>(circuit_.declared->input_bits(uop::Party{party}));
      for (u32 bit = 0; bit < width; bit += uop::kWordWires) {
        const u32 count = std::min(width - bit, uop::kWordWires);
        circuit_.append({WireOpcode::InputAt, party, first + bit, bit, count}, inputs_line_, 0);
      }
      first += width;
    }
  }

  void append_gates(WireMap& written) {
    u32 gates = 0;
    for (; has_row_; next_row()) {
      if (gates == gate_count_) {
        in_.reject(row_.offset, "the first line promises only {} gates", gate_count_);
      }
      append_gate(written);
      ++gates;
      gates += append_usual_gates(gate_count_ - gates, written.dense());
    }
    if (gates != gate_count_) {
      in_.reject(header_offset_, "this promises {} gates, but the file has {}", gate_count_, gates);
    }
    for (u32 wire = std::max(first_output(), input_count_); wire < wire_count_; ++wire) {
      if (written.get(wire) == 0)
        in_.reject(outputs_offset_, "nothing writes output wire {}", wire);
    }
  }

  // Takes up to `most` lines, and says how many. It stops at a line that is unusual or wrong, for
  // append_gate() to deal with.
  u32 append_usual_gates(u32 most, std::span<u32> written) {
    const std::string_view text = in_.rest();
    if (text.size() < kGateLookahead) return 0;
    most = std::min(most, Circuit::kMostInstructions - circuit_.size());
    const char* const last = text.data() + text.size() - kGateLookahead;
    const char* at = text.data();
    const u32 inputs = input_count_;
    const auto is_defined = [&](u32 wire) { return written[wire] | (wire < inputs ? 1 : 0); };
    Vector<WireOp>& ops = circuit_.code.ops;
    u32 count = 0;
    for (; count < most && at <= last; ++count) {
      WireOp op;
      const char* const next = read_usual_gate(at, op);
      if (next == nullptr || std::max({op.d, op.a, op.b}) >= written.size()) break;
      if ((is_defined(op.a) & is_defined(op.b)) == 0) break;
      written[op.d] = 1;
      // Field by field, since a copy of the whole would wait for the narrow stores that made it.
      WireOp& place = ops.emplace_back();
      place.opcode = op.opcode;
      place.detail = op.detail;
      place.d = op.d;
      place.a = op.a;
      place.b = op.b;
      at = next;
    }
    if (count != 0) circuit_.lines.start_run(circuit_.size() - count, in_.line());
    in_.skip_lines(count, at - text.data());
    return count;
  }

  u32 wire_at(size_t index) const {
    if (row_[index] >= wire_count_) {
      in_.reject(row_.numbers[index].offset, "there is no wire {}: the circuit has {}", row_[index],
                 wire_count_);
    }
    return row_[index];
  }

  u32 defined_wire_at(size_t index, const WireMap& written) const {
    if (wire_at(index) >= input_count_ && written.get(row_[index]) == 0) {
      in_.reject(row_.numbers[index].offset, "wire {} is read before anything writes it",
                 row_[index]);
    }
    return row_[index];
  }

  const Operation& checked_operation() const {
    const Operation* operation = std::ranges::find(kOperations, row_.word, &Operation::name);
    if (operation == std::end(kOperations)) {
      std::vector<std::string_view> names;
      for (const Operation& known : kOperations) names.push_back(known.name);
      in_.reject(row_.word_offset, "expected an operation, found {}{}", in_quotes(row_.word),
                 is_arithmetic_operation(row_.word) ? "; this seems to be an arithmetic circuit"
                                                    : suggestion(row_.word, names));
    }
    if (row_.size() < 2 || row_.size() != u64{2} + row_[0] + row_[1]) {
      in_.reject(row_.offset, "expected the numbers of inputs and outputs, then that many wires");
    }
    const u32 outputs = operation->name == "MAND" ? std::max(row_[1], 1U) : 1;
    const u32 arity = operation->arity;
    if (row_[0] != arity * outputs || row_[1] != outputs) {
      in_.reject(row_.offset, "expected {} {} for this {}, found {} {}", arity * outputs, outputs,
                 row_.word, row_[0], row_[1]);
    }
    return *operation;
  }

  void append_gate(WireMap& written) {
    const Operation& operation = checked_operation();
    const bool is_constant = operation.name == "EQ";
    const u32 inputs = row_[0], outputs = row_[1];
    if (is_constant && row_[2] > 1) {
      in_.reject(row_.numbers[2].offset, "EQ takes the constant 0 or 1");
    }
    for (u32 i = 0; i < outputs; ++i) {
      WireOp op{WireOpcode::Const, 0, wire_at(2 + inputs + i), row_[2], 0};
      if (!is_constant) {
        op = {WireOpcode::Gate, operation.table, op.d, defined_wire_at(2 + i, written),
              defined_wire_at(2 + inputs - outputs + i, written)};
      }
      circuit_.append(op, row_.line, row_.offset);
      written[op.d] = 1;
    }
  }

  // Gathers the outputs above the `gathered` working wires, and hands them over from there.
  void append_outputs(const WireMap& shifts, u32 gathered) {
    const auto wire_of = [&](u32 bit) {
      return first_output() + bit + shifts.get(first_output() + bit);
    };
    const auto append = [&](const WireOp& op) { circuit_.append(op, outputs_line_, 0); };
    for (u32 first = 0, end = 1; first < output_count_; first = end++) {
      const u32 wire = wire_of(first);
      while (end < output_count_ && wire_of(end) == wire + (end - first)) ++end;
      append({WireOpcode::Copy, 0, gathered + first, wire, end - first});
    }
    // Clearing the working wires spares compiled code from storing them.
    for (u32 wire = 0; wire < gathered; wire += Circuit::kLongOperation) {
      append({WireOpcode::Clear, 0, wire, 0, std::min(gathered - wire, Circuit::kLongOperation)});
    }
    for (u32 bit = 0; bit < output_count_; bit += uop::kWordWires) {
      append({WireOpcode::Output, static_cast<u8>(uop::Audience::Both), 0, gathered + bit,
              std::min(output_count_ - bit, uop::kWordWires)});
    }
    append({WireOpcode::Nop, static_cast<u8>(Control::Return)});
  }

  Circuit& circuit_;
  Scanner in_;
  u64 most_wires_;
  Row row_;
  bool has_row_ = false;

  u32 gate_count_ = 0, wire_count_ = 0, input_count_ = 0, output_count_ = 0;
  size_t header_offset_ = 0, outputs_offset_ = 0;
  u32 inputs_line_ = 0, outputs_line_ = 0;
};

// A valid circuit with an outsize header. Its program is built when first needed, so that loading
// costs in proportion to the file.
class DeferredCircuit final : public Program {
 public:
  DeferredCircuit(const Circuit& checked, const Limits& limits)
      : text_(checked.text), header_(*checked.declared), limits_(limits) {}

  std::unique_ptr<Instance> instantiate(const Options& options,
                                        const Limits& limits) const override {
    return circuit().instantiate(options, limits);
  }
  void disassemble(Output& out) const override { circuit().disassemble(out); }
  const CircuitHeader* header() const override { return &header_; }

 private:
  const Circuit& circuit() const {
    const std::lock_guard lock(mutex_);
    if (!circuit_) {
      auto built = std::make_shared<Circuit>(text_);
      BristolParser(*built, limits_).build_program();
      circuit_ = std::move(built);
    }
    return *circuit_;
  }

  Text text_;
  CircuitHeader header_;
  Limits limits_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Circuit> circuit_;
};

}  // namespace

std::shared_ptr<const Program> parse_bristol(Source source, const Limits& limits) {
  auto circuit = std::make_shared<Circuit>(Text(std::move(source)));
  BristolParser parser(*circuit, limits);
  if (parser.has_outsize_header()) {
    parser.check_gates();
    return std::make_shared<DeferredCircuit>(*circuit, limits);
  }
  parser.build_program();
  return circuit;
}

}  // namespace quintet::pcf2
