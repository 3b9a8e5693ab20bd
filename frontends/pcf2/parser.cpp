#include <unordered_map>

#include "frontends/pcf2/circuit.h"
#include "frontends/pcf2/syntax.h"
#include "uop/secret_domain.h"

namespace quintet::pcf2 {
namespace {

using uop::WireOp;
using uop::WireOpcode;

// Nine lines in ten are gates exactly as the translator writes them. Any other spelling, and any
// fault, is left for read_instruction().
bool read_usual_gate(Scanner& scanner, WireOp& op) {
  Scanner in = scanner;
  if (!(in.take("(GATE :DEST ") && in.take_small_number(op.d) && in.take(" :OP1 ") &&
        in.take_small_number(op.a) && in.take(" :OP2 ") && in.take_small_number(op.b) &&
        in.take(" :TRUTH-TABLE #*"))) {
    return false;
  }
  op.opcode = WireOpcode::Gate;
  for (u32 row = 0; row < 4; ++row) {
    const bool one = in.take('1');
    if (!one && !in.take('0')) return false;
    op.detail |= one << row;
  }
  if (!in.take(" )")) return false;
  scanner.rewind(in.offset());
  return true;
}

class Pcf2Parser {
 public:
  explicit Pcf2Parser(Circuit& circuit) : circuit_(circuit), in_(circuit.text) {}

  void parse() {
    constexpr size_t kUsualLineBytes = 40;
    circuit_.code.ops.reserve(circuit_.text.content().size() / kUsualLineBytes);
    for (; in_.find_content(); in_.next_line()) {
      if (in_.peek() == ';') continue;
      const size_t offset = in_.offset();
      WireOp op;
      if (!read_usual_gate(in_, op)) op = translate(read_instruction(in_, circuit_.code.lists));
      circuit_.append(op, in_.line(), offset);
    }
    if (circuit_.size() == 0) in_.reject(0, "the program has no instructions");
    check_labels();
  }

 private:
  static constexpr u32 kUndefined = ~u32{0};

  static WireOp control(Control kind, u32 amount, u32 label) {
    return {WireOpcode::Nop, static_cast<u8>(kind), amount, label, 0};
  }

  WireOp translate(const Instruction& instruction) {
    const auto& [first, second, third, fourth] = instruction.fields;
    const auto plain = [&instruction](WireOpcode opcode) {
      const std::array<Field, 4>& fields = instruction.fields;
      return WireOp{opcode, static_cast<u8>(fields[3].number), fields[0].number, fields[1].number,
                    fields[2].number};
    };
    switch (instruction.mnemonic) {
      case Mnemonic::Const: return plain(WireOpcode::Const);
      case Mnemonic::MkPtr: return plain(WireOpcode::Pointer);
      case Mnemonic::Copy: return plain(WireOpcode::Copy);
      case Mnemonic::CopyIndir: return plain(WireOpcode::Load);
      case Mnemonic::IndirCopy: return plain(WireOpcode::Store);
      case Mnemonic::Gate: return plain(WireOpcode::Gate);
      case Mnemonic::Add: return plain(WireOpcode::Add);
      case Mnemonic::Sub: return plain(WireOpcode::Sub);
      case Mnemonic::Mul: return plain(WireOpcode::Mul);
      case Mnemonic::Bits: return {WireOpcode::Split, 0, first.number, second.number, first.count};
      case Mnemonic::Join: return {WireOpcode::Join, 0, first.number, second.number, second.count};
      case Mnemonic::Clear: return {WireOpcode::Clear, 0, 0, 0, first.number};
      case Mnemonic::Label: return control(Control::Label, 0, define_label(first));
      case Mnemonic::Branch: return {WireOpcode::Test, 0, label_number(second), first.number, 0};
      case Mnemonic::Call: return call(first.number, second);
      case Mnemonic::InitBase:
        return control(Control::InitBase, first.number,
                       label_number({.name = "main", .offset = first.offset}));
      case Mnemonic::Ret: break;
    }
    return control(Control::Return, first.number, 0);
  }

  WireOp call(u32 new_base, const Field& callee) {
    const u32 argument = new_base - uop::kWordWires;
    const auto built_in = [&](WireOpcode opcode, uop::Party party) {
      return WireOp{opcode, static_cast<u8>(party), new_base, argument, uop::kWordWires};
    };
    if (callee.name == "alice") return built_in(WireOpcode::Input, uop::Party::Alice);
    if (callee.name == "bob") return built_in(WireOpcode::Input, uop::Party::Bob);
    if (callee.name == "output_alice") return built_in(WireOpcode::Output, uop::Party::Alice);
    if (callee.name == "output_bob") return built_in(WireOpcode::Output, uop::Party::Bob);
    return control(Control::Call, new_base, label_number(callee));
  }

  u32 label_number(const Field& mention) {
    const auto [entry, is_new] = label_numbers_.try_emplace(mention.name, circuit_.labels.size());
    if (is_new) {
      circuit_.labels.push_back({std::string(mention.name), kUndefined});
      first_mentions_.push_back(mention.offset);
    }
    return entry->second;
  }

  u32 define_label(const Field& field) {
    const u32 number = label_number(field);
    Label& label = circuit_.labels[number];
    if (label.target != kUndefined) {
      in_.reject(field.offset, "the label {} is already defined on line {}", in_quotes(field.name),
                 circuit_.lines[label.target]);
    }
    label.target = circuit_.size();
    return number;
  }

  void check_labels() const {
    for (size_t i = 0; i < circuit_.labels.size(); ++i) {
      const Label& missing = circuit_.labels[i];
      if (missing.target != kUndefined) continue;
      std::vector<std::string_view> known{"alice", "bob", "output_alice", "output_bob"};
      for (const Label& label : circuit_.labels) {
        if (label.target != kUndefined) known.emplace_back(label.name);
      }
      in_.reject(first_mentions_[i], "there is no label {}{}", in_quotes(missing.name),
                 suggestion(missing.name, known));
    }
  }

  Circuit& circuit_;
  Scanner in_;
  std::unordered_map<std::string_view, u32> label_numbers_;
  std::vector<size_t> first_mentions_;
};

}  // namespace

std::shared_ptr<const Circuit> parse_pcf2(Source source) {
  auto circuit = std::make_shared<Circuit>(Text(std::move(source)));
  Pcf2Parser(*circuit).parse();
  return circuit;
}

}  // namespace quintet::pcf2
