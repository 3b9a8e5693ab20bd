// The text form of micro-op programs.
#include <algorithm>
#include <charconv>

#include "tools/fuzz/random/random.h"
#include "tools/fuzz/uops/program.h"
#include "uop/arithmetic.h"
#include "uop/verifier.h"

namespace quintet::fuzz {
namespace {

using uop::Op;
using uop::Opcode;
using uop::Operand;

constexpr std::string_view kHeader = "quintet micro-ops 1";
constexpr std::string_view kConditions[] = {"eq", "ne", "lt", "le", "gt", "ge"};

constexpr std::pair<std::string_view, Operand Op::*> kOperandFields[] = {
    {"d", &Op::d}, {"a", &Op::a}, {"b", &Op::b}, {"c", &Op::c}};

struct NumberField {
  std::string_view name;
  u32 ListedOp::*field;
  u32 most;
};

constexpr u32 kMostCount = 1 << 16;
constexpr NumberField kNumberFields[] = {
    {"code", &Op::code, ~u32{0}},
    {"displacement", &Op::displacement, ~u32{0}},
    {"count", &Op::count, kMostCount},
    {"size", &Op::element_size, bench::kDataBytes},
    {"from", &Op::source_stride, kMostCount},
    {"to", &Op::destination_stride, kMostCount},
    {"label", &ListedOp::label, bench::kMostLabels - 1},
};

void append_number(std::string& text, u64 value) {
  constexpr u64 kLargestDecimal = 999;
  char digits[16];
  if (value > kLargestDecimal) text += "0x";
  text.append(
      digits,
      std::to_chars(digits, std::end(digits), value, value > kLargestDecimal ? 16 : 10).ptr);
}

void append_operand(std::string& text, Operand operand) {
  text += name_of(operand.type);
  text += operand.is_cell() ? '[' : ':';
  append_number(text,
                operand.bits & (operand.is_cell() ? ~u64{0} : low_bits(8 * size_of(operand.type))));
  if (operand.is_cell()) text += ']';
}

bool tests(Opcode opcode) {
  const uop::Form form = info(opcode).form;
  return form == uop::Form::Compare || form == uop::Form::TrapIf || form == uop::Form::Branch;
}

// Takes what lies before `separator` from the front of `text`.
std::string_view take(std::string_view& text, char separator) {
  const std::string_view front = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(front.size() + 1, text.size()));
  return front;
}

std::string_view take_word(std::string_view& text) {
  const auto is_space = [](char c) { return c == ' ' || c == '\t'; };
  const auto* first = std::ranges::find_if_not(text, is_space);
  const auto* last = std::find_if(first, text.end(), is_space);
  text = {last, text.end()};
  return {first, last};
}

class Parser {
 public:
  explicit Parser(UopListing& listing)
      : out_(listing), machine_(bench::kMemoryBytes, bench::kRegisterBytes) {
    machine_.watch(bench::kDevice, uop::kDevice);
    probe_.ops.resize(2);
  }

  void parse() {
    std::string_view rest = out_.text.content();
    if (const std::string_view first = take(rest, '\n'); !first.starts_with(kHeader)) {
      fail_at(first, fmt::format("expected '{}'", kHeader));
    }
    for (u32 number = 2; !rest.empty(); ++number) {
      std::string_view whole = take(rest, '\n');
      parse_line(take(whole, '#'), number);
    }
  }

 private:
  [[noreturn]] void fail_at(std::string_view part, std::string_view message) const {
    throw out_.text.error(part.data() - out_.text.content().data(), message);
  }

  void parse_line(std::string_view line, u32 line_number) {
    std::string_view rest = line;
    const std::string_view word = take_word(rest);
    if (word.empty()) return;
    if (word == "set") return parse_set(rest);
    if (word == "noise") return parse_noise(rest);

    UopListing::Line parsed{.first_op = static_cast<u32>(out_.ops.size()),
                            .number = line_number,
                            .text = {word.begin(), line.end()}};
    if (word.ends_with(':')) {
      parsed.label = number(word.substr(0, word.size() - 1), bench::kMostLabels - 1);
      if (out_.line_of_label.size() <= parsed.label)
        out_.line_of_label.resize(parsed.label + 1, UopListing::kNoLabel);
      if (out_.line_of_label[parsed.label] != UopListing::kNoLabel)
        fail_at(word, "this label is already defined");
      if (!take_word(rest).empty()) fail_at(word, "a label needs a line of its own");
      out_.line_of_label[parsed.label] = static_cast<u32>(out_.lines.size());
    } else {
      for (rest = line; !rest.empty(); ++parsed.op_count) {
        if (parsed.op_count != 0 && ends_block(out_.ops.back().opcode))
          fail_at(rest, "nothing can follow a jump");
        out_.ops.push_back(parse_op(take(rest, ';')));
      }
    }
    out_.lines.push_back(parsed);
  }

  void parse_set(std::string_view rest) {
    const std::string_view place = take_word(rest);
    Operand cell = operand(place);
    for (std::string_view word; !(word = take_word(rest)).empty(); cell = cell.lane(1)) {
      if (!cell.is_cell() || uop::Range::of(cell).end > out_.image.size())
        fail_at(place, "expected a cell");
      const u64 value = number(word);
      std::memcpy(&out_.image[cell.offset()], &value, size_of(cell.type));
    }
  }

  void parse_noise(std::string_view rest) {
    const uop::Type type = type_named(take_word(rest));
    const u64 begin = number(take_word(rest), out_.image.size());
    const u64 count = number(take_word(rest), (out_.image.size() - begin) / size_of(type));
    Random random(number(take_word(rest)));
    for (u64 i = 0; i < count; ++i) {
      write_as(type, &out_.image[begin + i * size_of(type)],
               is_float(type) ? random.real_bits() : random.integer(8 * size_of(type)));
    }
  }

  ListedOp parse_op(std::string_view text) {
    std::string_view rest = text;
    std::string_view lanes = take_word(rest);
    const std::string_view name = take(lanes, '*');
    const auto* row = std::ranges::find(uop::kOpcodes, name, &uop::OpcodeInfo::name);
    if (row == std::end(uop::kOpcodes) || row->form == uop::Form::Wires)
      fail_at(name, "unknown micro-op");

    ListedOp op;
    op.opcode = static_cast<Opcode>(row - uop::kOpcodes);
    if (!lanes.empty()) op.lanes = static_cast<u8>(number(lanes, uop::kMaxLanes));
    for (std::string_view value; !(value = take_word(rest)).empty();) {
      const std::string_view key = take(value, '=');
      set_field(op, key, value);
    }
    if (const std::string fault = fault_in(op); !fault.empty()) fail_at(text, fault);
    return op;
  }

  void set_field(ListedOp& op, std::string_view key, std::string_view value) const {
    for (const auto& [name, field] : kOperandFields) {
      if (key == name) return void(op.*field = operand(value));
    }
    for (const auto& [name, field, most] : kNumberFields) {
      if (key == name) return void(op.*field = static_cast<u32>(number(value, most)));
    }
    if (key == "scale") {
      op.scale = static_cast<u8>(number(value, 8));
    } else if (key == "buffer") {
      op.buffer = bench::buffer(static_cast<u32>(number(value, bench::kBufferCount - 1)));
    } else if (key == "fetched") {
      op.b_is_code = true;
    } else if (const auto* found = std::ranges::find(kConditions, key);
               found != std::end(kConditions)) {
      op.condition = static_cast<uop::Condition>(found - kConditions);
    } else {
      fail_at(key, "unknown field");
    }
  }

  uop::Type type_named(std::string_view name) const {
    for (unsigned i = 0; i < uop::kTypeCount; ++i) {
      if (name_of(static_cast<uop::Type>(i)) == name) return static_cast<uop::Type>(i);
    }
    fail_at(name, "expected a type such as u32");
  }

  Operand operand(std::string_view text) const {
    const auto* split = std::ranges::find_if(text, [](char c) { return c == '[' || c == ':'; });
    if (split == text.end()) fail_at(text, "expected an operand such as u32[8] or i16:5");
    const uop::Type type = type_named({text.begin(), split});
    std::string_view rest(split + 1, text.end());
    if (*split == ':') return constant(type, number(rest));
    return cell(type, static_cast<u32>(number(take(rest, ']'), machine_.temporaries().end)));
  }

  u64 number(std::string_view text, u64 most = ~u64{0}) const {
    const std::optional<u64> value = parse_number(text);
    if (!value || *value > most) fail_at(text, fmt::format("expected a number up to {}", most));
    return *value;
  }

  // A listing is a guest like any other, so it must not reach the host through a buffer.
  std::string fault_in(const ListedOp& op) {
    const u64 elements = op.opcode == Opcode::Fill ? op.count : op.lanes;
    const bool rewinds = op.opcode == Opcode::Move && op.lanes == 1 && op.buffer.offset != 0 &&
                         op.d == op.buffer.cursor() && op.a == bench::start_of(op.buffer);
    if (op.d.is_cell() && !rewinds &&
        uop::Range::of(op.d, elements).overlaps(bench::kBufferRegisters)) {
      return "a buffer's registers can only be rewound";
    }
    if (op.opcode == Opcode::PutData &&
        u64{op.count} * op.source_stride + op.element_size > bench::kDataBytes) {
      return "there is not so much data";
    }
    if (op.b_is_code &&
        (!op.b.is_cell() || op.b.offset() >= bench::kMemoryBytes || op.lanes != 1)) {
      return "only a scalar in memory can be fetched";
    }
    probe_.ops.resize(ends_block(op.opcode) ? 1 : 2, {Opcode::Halt});
    probe_.ops.back().opcode = Opcode::Halt;
    probe_.ops[0] = op;
    probe_.ops[0].data = &probe_;
    return uop::verify(probe_, machine_);
  }

  UopListing& out_;
  uop::Machine machine_;
  uop::Block probe_;
};

class UopProgram final : public Program {
 public:
  explicit UopProgram(Source source) : listing_(Text(std::move(source))) {}

  std::unique_ptr<Instance> instantiate(const Options& /*options*/,
                                        const Limits& /*limits*/) const override {
    return make_bench({shared_from_this(), &listing_});
  }
  void disassemble(Output& out) const override { out.write(listing_.text.content()); }

 private:
  UopListing listing_;
};

}  // namespace

UopListing::UopListing(Text source) : text(std::move(source)), image(bench::kRegisters.end) {
  Parser(*this).parse();
}

std::string spell(Operand operand) {
  std::string text;
  append_operand(text, operand);
  return text;
}

std::string spell(const ListedOp& op) {
  std::string text;
  text.reserve(100);
  const auto field = [&](std::string_view name) { text.append(" ").append(name).append("="); };
  text += info(op.opcode).name;
  if (op.lanes != 1) text += {'*', static_cast<char>('0' + op.lanes)};
  if (tests(op.opcode)) text.append(" ").append(kConditions[static_cast<size_t>(op.condition)]);
  for (const auto& [name, operand] : kOperandFields) {
    if (!(op.*operand).present()) continue;
    field(name);
    append_operand(text, op.*operand);
  }
  const auto number = [&](std::string_view name, u64 value) {
    field(name);
    append_number(text, value);
  };
  if (op.b_is_code) text += " fetched";
  if (op.scale != 1) number("scale", op.scale);
  if (op.buffer.offset != 0) number("buffer", op.buffer.offset == bench::buffer(0).offset ? 0 : 1);
  for (const NumberField& each : kNumberFields) {
    if (op.*each.field != 0) number(each.name, op.*each.field);
  }
  return text;
}

const Format& uops_format() {
  static constexpr std::string_view kExtensions[] = {".uops"};
  static constexpr Format kFormat{
      "uops",
      "Micro-ops, as quintet fuzz saves them",
      kExtensions,
      {},
      [](Bytes content) {
        return std::string_view(reinterpret_cast<const char*>(content.data()), content.size())
            .starts_with(kHeader);
      },
      [](Source source, const Options& /*options*/,
         const Limits& /*limits*/) -> std::shared_ptr<const Program> {
        return std::make_shared<UopProgram>(std::move(source));
      }};
  return kFormat;
}

}  // namespace quintet::fuzz
