#include <algorithm>

#include "frontends/dsg/spec.h"
#include "support/printable.h"

namespace quintet::dsg {
namespace {

constexpr std::array<std::string_view, 3> kArithmetic = {"+", "-", "*"};
constexpr std::array<std::string_view, 5> kLogic = {"<<", ">>", "|", "&", "^"};
constexpr std::array<std::string_view, 8> kConditions = {"==", "!=", "<=",   "<",
                                                         ">=", ">",  "== 0", "!= 0"};

std::string number(u64 value) {
  return value < 0x1'0000 ? fmt::format("{}", value) : fmt::format("{:#x}", value);
}

std::string spell(Argument argument) {
  return argument.in_register ? fmt::format("r{}", argument.value) : number(argument.value);
}

std::string spell_signed(Argument argument) {
  return argument.in_register ? spell(argument)
                              : fmt::format("{}", static_cast<i32>(argument.value));
}

std::string a_or_number(const Command& c, u64 value) {
  return c.uses_a() ? spell(c.a_or(0)) : number(value);
}

std::string times(Argument count) {
  return !count.in_register && count.value == 1 ? "" : fmt::format(", {} times", spell(count));
}

std::string structure(Argument id) {
  return id.in_register ? fmt::format("s({})", spell(id)) : fmt::format("s{}", id.value);
}

std::string parameters(const Command& c) {
  std::string text;
  for (u32 i = 0; i < c.bits(10, 8); ++i) {
    text += fmt::format("{}{}s{}", i == 0 ? "" : ", ", c.bit(i) ? "read-only " : "", i);
  }
  return text;
}

// Only the constructor knows how many of the five fields count, so trailing zeros are left out.
std::string arguments(const Command& c) {
  if (c.data_words == 0) return {};
  std::string text = fmt::format("s{}", field(c.data[0], 4, 0));
  for (u32 rest = field(c.data[0], 28, 6); rest != 0; rest >>= 6) {
    text += fmt::format(", s{}", field(rest, 4, 0));
  }
  return text;
}

std::string component(const Command& c) {
  const u32 target = c.data[0];
  const std::string source =
      c.uses_d() ? spell(c.d_or(0))
                 : fmt::format("{}[{}]", structure(c.a_or(c.a())), spell(c.b_or(c.bits(7, 0))));
  return fmt::format("s{}[{}], {} bits from bit {} = {}", field(target, 11, 8), field(target, 7, 0),
                     field(target, 31, 26), field(target, 24, 20), source);
}

std::string in_quotes(std::string_view text) {
  std::string spelled = "\"";
  for (const char letter : printable(text)) {
    spelled += letter == '\n' ? "\\n" : letter == '\t' ? "\\t" : std::string(1, letter);
  }
  return spelled + '"';
}

std::string operands(const Command& c, Dialect dialect) {
  const u32 slot = c.bits(4, 0);
  const u32 low = c.bits(3, 0);
  switch (c.op) {
    case Op::Reserve:
      return fmt::format("region {}, {} bytes{}{}", slot, c.data[0], c.bit(7) ? ", unfilled" : "",
                         c.has_label() ? fmt::format(", label {}", c.label()) : "");
    case Op::Free: return fmt::format("region {}", slot);
    case Op::Reference: return fmt::format("region {}, label {}", slot, c.label());
    case Op::DeclareRng: return fmt::format("generator {}, seed {}", c.d(), c.data[0]);
    case Op::DeclareRandomDist:
      return fmt::format("distribution {}, s{}", c.bits(13, 8), c.bits(5, 0));
    case Op::GetRandomNumber: return fmt::format("r{} = distribution {}", c.d(), c.bits(5, 0));
    case Op::StartStruct: return fmt::format("s{}", slot);
    case Op::StructElem:
      return fmt::format("{} {}", kDataTypes.at(slot).name, number(c.immediate()));
    case Op::StartPackspec: return fmt::format("{}", c.bits(14, 10));
    case Op::PackParam:
      return fmt::format("bits {}:{}, source {:#010x}", c.bits(15, 8), c.bits(7, 0), c.data[0]);
    case Op::StartConstructor: return fmt::format("c{}({})", c.bits(15, 11), parameters(c));
    case Op::Construct: return fmt::format("c{}({})", c.bits(12, 8), arguments(c));
    case Op::Read: return fmt::format("r{} = u{}", c.d(), 8 * low);
    case Op::Write:
      return fmt::format("u{} {}{}", 8 * c.width(),
                         a_or_number(c, c.immediate() & low_bits(8 * c.width())),
                         times(c.repeats()));
    case Op::WriteArray:
      return fmt::format("{} bytes{}{}", c.payload.size(), c.payload.empty() ? "" : ": ",
                         to_hex(c.payload));
    case Op::WriteStruct: return fmt::format("s{}{}", low, times(c.a_or(c.a())));
    case Op::BlockCopy:
      return fmt::format("to r{}, from r{}, {} bytes", c.d(), c.b(), spell(c.a_or(c.a())));
    case Op::SwitchFocus: return fmt::format("region {}", spell(c.a_or(c.bits(12, 8))));
    case Op::Loop:
      return fmt::format("r{} from {} {} {} by {}", c.counter(), spell_signed(c.start()),
                         dialect == Dialect::Real ? "until" : "through", spell_signed(c.end()),
                         spell_signed(c.step()));
    case Op::If:
      return fmt::format("r{} {}{}", c.a(), kConditions.at(low),
                         low < 6 ? " " + spell_signed(c.b_or(c.data[0])) : "");
    case Op::Move: return fmt::format("r{} = {}", c.d(), a_or_number(c, c.immediate()));
    case Op::GetPointer: return fmt::format("r{}", c.d());
    case Op::SetPointer: return c.bit(0) ? "by " + spell_signed(c.left()) : "to " + spell(c.left());
    case Op::AlignPointer:
      return fmt::format("{}2^{}", c.uses_d() ? fmt::format("r{} = ", c.d()) : "",
                         spell(c.a_or(slot)));
    case Op::Arith: {
      const auto value = c.bit(19) ? spell_signed : spell;
      return fmt::format("r{} = {} {} {}{}", c.d(), value(c.left()), kArithmetic.at(low),
                         value(c.right()), c.bit(19) ? ", signed" : "");
    }
    case Op::Logic:
      if (low == static_cast<u32>(Logic::Not))
        return fmt::format("r{} = ~{}", c.d(), spell(c.left()));
      return fmt::format("r{} = {} {} {}", c.d(), spell(c.left()), kLogic.at(low),
                         spell(c.right()));
    case Op::CopyStruct:
      return fmt::format("{} = {}", structure(c.d_or(c.d())), structure(c.a_or(c.a())));
    case Op::CopyParam:
      return fmt::format(
          "{} = s{}[{}]",
          c.uses_d() ? spell(c.d_or(0)) : fmt::format("s{}[{}]", c.d(), field(c.data[0], 15, 8)),
          c.a(), field(c.data[0], 7, 0));
    case Op::WriteParam:
      return fmt::format("s{}[{}] = {}", c.d(), c.bits(7, 0), a_or_number(c, c.immediate()));
    case Op::ReadParam:
      return fmt::format("r{} = s{}[{}]", c.d(), low, spell(c.a_or(c.bits(11, 4))));
    case Op::WriteParamComponent: return component(c);
    case Op::PrintValue: return a_or_number(c, c.printed_number(dialect));
    case Op::PrintText: return in_quotes(c.printed_text(dialect));
    case Op::PrintStruct: return structure(c.a_or(low));
    default: return {};
  }
}

bool opens(Op op) {
  return op == Op::Loop || op == Op::If || op == Op::Else || op == Op::StartStruct ||
         op == Op::StartConstructor || op == Op::StartPackspec;
}

bool closes(Op op) {
  return op == Op::EndLoop || op == Op::EndIf || op == Op::Else || op == Op::EndStruct ||
         op == Op::EndConstructor || op == Op::EndPackspec;
}

}  // namespace

std::string to_hex(Bytes bytes) {
  constexpr size_t kShown = 16;
  std::string text;
  for (size_t i = 0; i < std::min(bytes.size(), kShown); ++i) {
    text += fmt::format("{}{:02x}", i != 0 && i % 4 == 0 ? " " : "", bytes[i]);
  }
  return bytes.size() > kShown ? text + " ..." : text;
}

std::string to_string(const Command& command, Dialect dialect) {
  const std::string rest = operands(command, dialect);
  return fmt::format("{}{}{}", name_of(command.op), rest.empty() ? "" : " ", rest);
}

void Spec::disassemble(Output& out) const {
  constexpr u32 kDeepestIndent = 20;
  u32 depth = 0;
  for (u32 at = 0; at < outline_.end;) {
    const Command command = code_.decode(at);
    if (closes(command.op)) --depth;
    out.print("{:08x}  {:08x}  {}{}\n", u64{at} * 4, command.word,
              std::string(2 * std::min(depth, kDeepestIndent), ' '),
              to_string(command, code_.dialect()));
    if (opens(command.op)) ++depth;
    at = command.next;
  }
}

}  // namespace quintet::dsg
