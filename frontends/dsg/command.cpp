#include "frontends/dsg/command.h"

#include <fmt/format.h>

#include <bit>

namespace quintet::dsg {
namespace {

constexpr u32 kEndMarker = 0xFFFF'FFFF;

bool is_2015_array(u32 word) { return word >> 20 == 0xF42; }
bool is_width(u32 bytes) { return bytes <= 8 && std::has_single_bit(bytes); }

u32 data_words_needed(const Command& c) {
  const u32 unless_a = c.uses_a() ? 0 : 1;
  const u32 unless_b = c.uses_b() ? 0 : 1;
  switch (c.op) {
    case Op::Reserve:
    case Op::Reference:
    case Op::DeclareRng:
    case Op::PackParam:
    case Op::CopyParam:
    case Op::WriteParamComponent: return 1;
    case Op::Move:
    case Op::SetPointer:
    case Op::WriteParam:
    case Op::PrintValue: return unless_a;
    case Op::Write: return unless_a * (c.width() == 8 ? 2 : 1);
    case Op::Loop: return (c.uses_d() ? 0 : 1) + unless_a + unless_b;
    case Op::If: return c.bits(3, 0) < 6 ? unless_b : 0;
    case Op::Arith: return unless_a + unless_b;
    case Op::Logic: return unless_a + (c.bits(3, 0) < static_cast<u32>(Logic::Not) ? unless_b : 0);
    case Op::PrintText: return c.bits(3, 0) / 4 + 1;
    default: return 0;
  }
}

void check_range(std::string_view what, u32 value, u32 highest) {
  if (value > highest)
    throw Fault{fmt::format("{} is {}; the highest is {}", what, value, highest)};
}

void check_type(const Command& c) {
  check_range("the data type", c.bits(4, 0), kDataTypes.size() - 1);
}

}  // namespace

std::string_view name_of(Op op) {
  switch (op) {
#define QUINTET_ROW(code, name, spelling) \
  case Op::name: return spelling;
    QUINTET_DSG_COMMANDS(QUINTET_ROW)
#undef QUINTET_ROW
  }
  return {};
}

bool Command::prints_64_bits() const {
  return data_words == 2 || (uses_a() && kDataTypes.at(bits(4, 0)).size == 8);
}

u64 Command::printed_number(Dialect dialect) const {
  if (!prints_64_bits()) return data[0];
  return dialect == Dialect::Real ? immediate() : std::rotl(immediate(), 32);
}

std::string Command::printed_text(Dialect dialect) const {
  std::string text;
  for (u32 i = 0; i <= bits(3, 0); ++i) {
    const u32 byte = dialect == Dialect::Real ? i % 4 : 3 - i % 4;
    text += static_cast<char>(data.at(i / 4) >> (8 * byte));
  }
  return text;
}

// The document misprints RESERVE as 0x20, and releases up to 2015 numbered the writes one lower.
// The length field tells each from the command that has the code today.
Op Code::op_at(u32 at) const {
  const u32 first = word(at);
  const bool has_data = field(first, 29, 28) != 0;
  switch (const auto op = op_of(first)) {
    case Op::StartConstructor: return has_data ? Op::Reserve : op;
    case Op::Read: return has_data || field(first, 17, 17) != 0 ? Op::Write : op;
    case Op::Write: return is_2015_array(first) ? Op::WriteArray : op;
    case Op::WriteArray: return has_data ? op : Op::WriteStruct;
    default: return op;
  }
}

Command Code::decode(u32 at) const {
  if (at >= size()) throw Fault{"the file ends with no END_SPEC"};
  Command command{.op = op_at(at), .at = at, .next = at + 1, .word = word(at)};
  if (name_of(command.op).empty()) {
    throw Fault{fmt::format("unknown command {:#04x} in the word {:#010x}", command.bits(27, 20),
                            command.word)};
  }
  if (command.op == Op::EndSpec) {
    if (command.next < size() && word(command.next) == kEndMarker) ++command.next;
    return command;
  }
  command.data_words = is_2015_array(command.word) ? 1 : command.bits(29, 28);
  if (command.data_words > size() - command.next) throw Fault{"the file ends inside the command"};
  for (u32 i = 0; i < command.data_words; ++i) command.data[i] = word(command.next++);
  if (command.op == Op::WriteArray) decode_array(command);
  return command;
}

void Code::decode_array(Command& command) const {
  u64 count = command.data[0];
  u32 element_size = 4;
  if (is_2015_array(command.word)) {
    if (count-- == 0) throw Fault{"the length is 0, but in this encoding it counts itself"};
  } else if (dialect_ == Dialect::Spec) {
    element_size = command.bits(3, 0);
    if (!is_width(element_size)) {
      throw Fault{fmt::format("the element size is {}, not 1, 2, 4 or 8", element_size)};
    }
  }
  const u64 bytes = count * element_size;
  const u64 words = (bytes + 3) / 4;
  if (words > size() - command.next) {
    throw Fault{fmt::format("the array has {} bytes, but the file ends after {}", bytes,
                            bytes_.size() - u64{command.next} * 4)};
  }
  command.payload = {address(command.next), bytes};
  command.next += words;
}

u32 Code::skip_plain_writes(u32& at, u32 most, u32 end) const {
  u32 count = 0;
  u32 next = at;
  for (; count < most && next < end; ++count) {
    if (word(next) == kWriteOneWord && next + 1 < end) {
      next += 2;
    } else if (const u32 length = plain_write_length(next)) {
      next += length;
    } else {
      break;
    }
  }
  at = next;
  return count;
}

void check_fields(const Command& c) {
  switch (c.op) {
    case Op::DeclareRng: check_range("the random source", c.a(), 0); break;
    case Op::StructElem: check_type(c); break;
    case Op::StartConstructor:
      check_range("the number of arguments", c.bits(10, 8), kMostArguments);
      break;
    case Op::Read:
      if (is_width(c.bits(3, 0))) break;
      throw Fault{fmt::format("the length is {}, not 1, 2, 4 or 8", c.bits(3, 0))};
    case Op::If: check_range("the condition", c.bits(3, 0), 7); break;
    case Op::Arith: check_range("the operation", c.bits(3, 0), 2); break;
    case Op::Logic: check_range("the operation", c.bits(3, 0), static_cast<u32>(Logic::Not)); break;
    case Op::WriteParamComponent:
      check_range("the number of bits", field(c.data[0], 31, 26), 32);
      break;
    case Op::PrintValue:
      if (c.uses_a()) check_type(c);
      break;
    default: break;
  }
  if (const u32 needed = data_words_needed(c); c.data_words < needed) {
    throw Fault{fmt::format("it needs {} data word{} but has {}", needed, needed == 1 ? "" : "s",
                            c.data_words)};
  }
}

}  // namespace quintet::dsg
