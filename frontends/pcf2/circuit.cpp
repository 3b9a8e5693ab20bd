#include "frontends/pcf2/circuit.h"

#include "uop/secret_domain.h"

namespace quintet::pcf2 {
namespace {

using uop::WireOp;
using uop::WireOpcode;

constexpr std::string_view kAudienceNames[] = {"alice", "bob", "both"};

i32 as_signed(u32 bits) { return static_cast<i32>(bits); }

std::string spell_list(std::span<const u32> list) {
  std::string text;
  for (const u32 wire : list)
    text.append(text.empty() ? "" : " ") += std::to_string(as_signed(wire));
  return text;
}

std::string spell_three(std::string_view name, const WireOp& op) {
  return fmt::format("({} :DEST {} :OP1 {} :OP2 {} )", name, as_signed(op.d), as_signed(op.a),
                     as_signed(op.b));
}

std::string spell_call(u32 new_base, std::string_view name) {
  return fmt::format("(CALL :NEWBASE {} :FNAME \"{}\" )", as_signed(new_base), name);
}

std::string spell_control(const WireOp& op, const std::vector<Label>& labels) {
  switch (static_cast<Control>(op.detail)) {
    case Control::Label: return fmt::format("(LABEL :STR \"{}\" )", labels[op.a].name);
    case Control::InitBase: return fmt::format("(INITBASE :BASE {} )", as_signed(op.d));
    case Control::Call: return spell_call(op.d, labels[op.a].name);
    case Control::Return: break;
  }
  return fmt::format("(RET :VALUE {} )", as_signed(op.d));
}

}  // namespace

bool Circuit::ends_run(const WireOp& op) {
  if (op.opcode == WireOpcode::Nop) return !is_control(op, Control::Label);
  return op.opcode == WireOpcode::Test || op.width() > kLongOperation;
}

std::string Circuit::spell(u32 index) const {
  const WireOp& op = code.ops[index];
  const i32 d = as_signed(op.d), a = as_signed(op.a);
  switch (op.opcode) {
    case WireOpcode::Nop: break;
    case WireOpcode::Gate:
      return fmt::format("(GATE :DEST {} :OP1 {} :OP2 {} :TRUTH-TABLE #*{}{}{}{} )", d, a,
                         as_signed(op.b), op.detail & 1, op.detail >> 1 & 1, op.detail >> 2 & 1,
                         op.detail >> 3);
    case WireOpcode::Const: return fmt::format("(CONST :DEST {} :OP1 {} )", d, a);
    case WireOpcode::Clear:
      return fmt::format("(CLEAR {}:LOCALSIZE {} )", d == 0 ? "" : fmt::format(":DEST {} ", d),
                         op.b);
    case WireOpcode::Copy: return spell_three("COPY", op);
    case WireOpcode::Load: return spell_three("COPY-INDIR", op);
    case WireOpcode::Store: return spell_three("INDIR-COPY", op);
    case WireOpcode::Pointer: return fmt::format("(MKPTR :DEST {} )", d);
    case WireOpcode::Add: return spell_three("ADD", op);
    case WireOpcode::Sub: return spell_three("SUB", op);
    case WireOpcode::Mul: return spell_three("MUL", op);
    case WireOpcode::Split:
      return fmt::format("(BITS :DEST ({}) :OP1 {} )", spell_list(code.list(op)), a);
    case WireOpcode::Join:
      return fmt::format("(JOIN :DEST {} :OP1 ({}) )", d, spell_list(code.list(op)));
    case WireOpcode::Test:
      return fmt::format("(BRANCH :CND {} :TARG \"{}\" )", a, labels[op.d].name);
    case WireOpcode::Input: return spell_call(op.d, kAudienceNames[op.detail]);
    case WireOpcode::InputAt:
      return fmt::format("(INPUT :DEST {} :FROM \"{}\" :BIT {} :WIDTH {} )", d,
                         kAudienceNames[op.detail], op.a, op.b);
    case WireOpcode::Output:
      if (op.detail == static_cast<u8>(uop::Audience::Both)) {
        return fmt::format("(OUTPUT :OP1 {} :WIDTH {} )", a, op.b);
      }
      return spell_call(op.a + op.b, fmt::format("output_{}", kAudienceNames[op.detail]));
  }
  return spell_control(op, labels);
}

Error Circuit::error_at(u32 index, std::string_view message, Cause cause) const {
  const std::string_view content = text.content();
  size_t offset = 0;
  for (u32 line = 1; line < line_of(index); ++line) offset = content.find('\n', offset) + 1;
  return text.error(content.find_first_not_of(" \t", offset), message, cause);
}

void Circuit::disassemble(Output& out) const {
  // Text after the closing parenthesis is ignored, so a listing of PCF2 is itself a program.
  for (u32 index = 0; index < size(); ++index) out.print("{:63} ; {}\n", spell(index), index);
}

}  // namespace quintet::pcf2
