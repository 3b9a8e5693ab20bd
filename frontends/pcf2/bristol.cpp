#include <algorithm>
#include <numeric>

#include "frontends/pcf2/circuit.h"
#include "frontends/pcf2/scanner.h"
#include "frontends/pcf2/wire_reuse.h"
#include "uop/wire_folding.h"
#include "uop/wire_state.h"

namespace quintet::pcf2 {
namespace {

using uop::WireOp;
using uop::WireOpcode;

enum class Operation : u8 { Xor, And, Inv, Not, Eqw, Eq, Mand };
constexpr std::string_view kOperations[] = {"XOR", "AND", "INV", "NOT", "EQW", "EQ", "MAND"};

std::optional<Operation> operation_named(std::string_view word) {
  const auto* found = std::ranges::find(kOperations, word);
  if (found == std::end(kOperations)) return std::nullopt;
  return static_cast<Operation>(found - kOperations);
}

// The numbers that a line starts with, and the word after them if there is one.
struct Row {
  struct Number {
    u32 value;
    size_t offset;
  };

  u32 operator[](size_t index) const { return numbers[index].value; }
  size_t size() const { return numbers.size(); }

  Vector<Number> numbers;
  std::string_view word;
  size_t offset = 0;
  size_t word_offset = 0;
  u32 line = 0;
};

class BristolParser {
 public:
  BristolParser(Circuit& circuit, const Limits& limits)
      : circuit_(circuit),
        in_(circuit.text),
        most_wires_(std::min(limits.wires, uop::WireState::kMostWires)) {}

  void parse() {
    read_header();
    append_inputs();
    const u32 first_gate = circuit_.size();
    u32 gates = 0;
    for (; has_row_; next_row(), ++gates) {
      if (gates == gate_count_) {
        in_.reject(row_.offset, "the first line promises only {} gates", gate_count_);
      }
      append_gate();
    }
    if (gates != gate_count_) {
      in_.reject(header_offset_, "this promises {} gates, but the file has {}", gate_count_, gates);
    }
    append_outputs(first_gate);
  }

 private:
  void next_row() {
    has_row_ = in_.find_content();
    if (!has_row_) return;
    row_.numbers.clear();
    row_.offset = in_.offset();
    row_.line = in_.line();
    for (u32 value = 0;; in_.skip_spaces()) {
      row_.word_offset = in_.offset();
      if (!in_.take_small_number(value) || !(Scanner::is_space(in_.peek()) || in_.peek() == '\n')) {
        break;
      }
      row_.numbers.push_back({value, row_.word_offset});
    }
    in_.rewind(row_.word_offset);
    row_.word = in_.take_until(Scanner::is_space);
    if (!row_.word.empty() && Scanner::is_digit(row_.word[0])) {
      in_.reject(row_.word_offset, "expected a number below one billion, found {}",
                 quoted(row_.word));
    }
    in_.skip_spaces();
    if (in_.peek() != '\n') {
      in_.reject(row_.word_offset, "expected a number or the end of the line, found {}",
                 quoted(row_.word));
    }
    in_.next_line();
  }

  void expect_header_row(bool fits, std::string_view what) const {
    if (!has_row_) in_.reject(in_.offset(), "the file ends before {}", what);
    if (!fits || !row_.word.empty()) in_.reject(row_.offset, "expected {}", what);
  }

  // Of a line that gives a count and then that many widths.
  static bool lists_widths(const Row& row) { return row.size() != 0 && row.size() - 1 == row[0]; }
  static u64 total_width(const Row& row) {
    u64 total = 0;
    for (size_t i = 1; i < row.size(); ++i) total += row[i];
    return total;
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
                                kind_of_excess(most_wires_, Limits{}.wires));
    }

    next_row();
    expect_header_row(row_.size() != 0, "the widths of the inputs");
    const Row inputs = row_;
    inputs_line_ = inputs.line;
    next_row();
    // Only Bristol Fashion has a third line of numbers alone.
    const bool fashion = has_row_ && row_.word.empty();
    if (fashion ? !lists_widths(inputs) : inputs.size() != 3) {
      in_.reject(inputs.offset, "expected {}",
                 fashion ? "the number of inputs and then the width of each"
                         : "the widths of Alice's input, Bob's input and the output");
    }
    if (fashion)
      expect_header_row(lists_widths(row_), "the number of outputs and the width of each");
    const u64 alice = fashion ? (inputs.size() > 1 ? inputs[1] : 0) : inputs[0];
    const u64 both = fashion ? total_width(inputs) : alice + inputs[1];
    const u64 outputs = fashion ? total_width(row_) : inputs[2];
    outputs_offset_ = fashion ? row_.offset : inputs.offset;
    outputs_line_ = fashion ? row_.line : inputs.line;
    if (both > wire_count_) {
      in_.reject(inputs.offset, "{} input bits do not fit in {} wires", both, wire_count_);
    }
    if (outputs > wire_count_) {
      in_.reject(outputs_offset_, "{} output bits do not fit in {} wires", outputs, wire_count_);
    }
    circuit_.input_bits = {alice, both - alice};
    input_count_ = static_cast<u32>(both);
    output_count_ = static_cast<u32>(outputs);
    if (fashion) next_row();
  }

  void append_inputs() {
    constexpr size_t kShortestGateLine = 14;
    const size_t gates =
        std::min<size_t>(gate_count_, circuit_.text.content().size() / kShortestGateLine);
    circuit_.code.ops.reserve(gates + gates / 8);
    circuit_.lines.reserve(circuit_.code.ops.capacity());

    written_ = uop::WireArray<u8>(wire_count_);
    u32 first = 0;
    for (u8 party = 0; party < 2; ++party) {
      const auto width = static_cast<u32>((*circuit_.input_bits)[party]);
      for (u32 bit = 0; bit < width; bit += uop::kWordWires) {
        const u32 count = std::min(width - bit, uop::kWordWires);
        circuit_.append({WireOpcode::InputAt, party, first + bit, bit, count}, inputs_line_, 0);
      }
      first += width;
    }
  }

  u32 wire_at(size_t index) const {
    if (row_[index] >= wire_count_) {
      in_.reject(row_.numbers[index].offset, "there is no wire {}: the circuit has {}", row_[index],
                 wire_count_);
    }
    return row_[index];
  }

  bool is_defined(u32 wire) const { return wire < input_count_ || written_[wire] != 0; }

  u32 defined_wire_at(size_t index) const {
    if (!is_defined(wire_at(index))) {
      in_.reject(row_.numbers[index].offset, "wire {} is read before anything writes it",
                 row_[index]);
    }
    return row_[index];
  }

  Operation checked_operation() const {
    const std::optional<Operation> operation = operation_named(row_.word);
    if (!operation) {
      in_.reject(row_.word_offset, "expected an operation, found {}{}", quoted(row_.word),
                 suggestion(row_.word, kOperations));
    }
    if (row_.size() < 2 || row_.size() != u64{2} + row_[0] + row_[1]) {
      in_.reject(row_.offset, "expected the numbers of inputs and outputs, then that many wires");
    }
    const u32 outputs = operation == Operation::Mand ? std::max(row_[1], 1U) : 1;
    const u32 arity = operation <= Operation::And || operation == Operation::Mand ? 2 : 1;
    if (row_[0] != arity * outputs || row_[1] != outputs) {
      in_.reject(row_.offset, "expected {} {} for this {}, found {} {}", arity * outputs, outputs,
                 row_.word, row_[0], row_[1]);
    }
    return *operation;
  }

  void append_gate() {
    constexpr uop::TruthTable kNot = uop::kFirstTable ^ 0b1111;
    constexpr uop::TruthTable kTables[] = {
        uop::kXorTable, uop::kAndTable, kNot, kNot, uop::kFirstTable, 0, uop::kAndTable};
    const Operation operation = checked_operation();
    const u32 inputs = row_[0], outputs = row_[1];
    if (operation == Operation::Eq && row_[2] > 1) {
      in_.reject(row_.numbers[2].offset, "EQ takes the constant 0 or 1");
    }
    for (u32 i = 0; i < outputs; ++i) {
      WireOp op{WireOpcode::Const, 0, wire_at(2 + inputs + i), row_[2], 0};
      if (operation != Operation::Eq) {
        op = {WireOpcode::Gate, kTables[static_cast<u8>(operation)], op.d, defined_wire_at(2 + i),
              defined_wire_at(2 + inputs - outputs + i)};
      }
      circuit_.append(op, row_.line, row_.offset);
      written_[op.d] = 1;
    }
  }

  void append_outputs(u32 first_gate) {
    Vector<u32> results(output_count_);
    std::iota(results.begin(), results.end(), wire_count_ - output_count_);
    for (const u32 wire : results) {
      if (!is_defined(wire)) in_.reject(outputs_offset_, "nothing writes output wire {}", wire);
    }
    const u32 gathered = reuse_wires(std::span(circuit_.code.ops).subspan(first_gate), wire_count_,
                                     input_count_, results);

    const auto append = [&](const WireOp& op) { circuit_.append(op, outputs_line_, 0); };
    for (u32 first = 0, end = 1; first < output_count_; first = end++) {
      while (end < output_count_ && results[end] == results[end - 1] + 1) ++end;
      append({WireOpcode::Copy, 0, gathered + first, results[first], end - first});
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
  uop::WireArray<u8> written_;

  u32 gate_count_ = 0, wire_count_ = 0, input_count_ = 0, output_count_ = 0;
  size_t header_offset_ = 0, outputs_offset_ = 0;
  u32 inputs_line_ = 0, outputs_line_ = 0;
};

}  // namespace

std::shared_ptr<const Circuit> parse_bristol(Source source, const Limits& limits) {
  auto circuit = std::make_shared<Circuit>(Text(std::move(source)));
  BristolParser(*circuit, limits).parse();
  return circuit;
}

bool looks_like_bristol(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n";
  constexpr size_t kFewestNumbers = 9;  // an old header and an INV
  const size_t start = text.find_first_not_of("0123456789 \t\r\n");
  if (start == std::string_view::npos) return false;
  size_t numbers = 0;
  for (size_t i = 0; i < start; ++i) {
    if (Scanner::is_digit(text[i]) && !Scanner::is_digit(text[i + 1])) ++numbers;
  }
  const std::string_view word = text.substr(start, text.find_first_of(kSpaces, start) - start);
  return numbers >= kFewestNumbers && operation_named(word).has_value();
}

}  // namespace quintet::pcf2
