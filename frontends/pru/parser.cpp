#include "frontends/pru/parser.h"

#include <algorithm>

namespace quintet::pru {
namespace {

constexpr u32 kMostConstant = 0xFFFF;
constexpr u32 kMostByte = 0xFF;

// In the order of Statement::Kind.
constexpr std::string_view kControlWords[] = {"SCRIPT", "ENDSCRIPT", "RUN",
                                              "ABORT",  "DEBUG",     "SYSTEM"};
constexpr std::string_view kOtherCommands[] = {"SET", "GET", "WAIT", "GOTO", "IF", "LBL", "HALT"};

std::optional<size_t> index_in(std::span<const std::string_view> words, std::string_view word) {
  const auto found = std::ranges::find(words, word);
  return found == words.end() ? std::nullopt : std::optional<size_t>(found - words.begin());
}

std::optional<Device> device_named(std::string_view name) {
  if (name == "TONE") return Device::Com;  // as the original compiler spells it
  const auto index = index_in(kDeviceNames, name);
  return index ? std::optional(static_cast<Device>(*index)) : std::nullopt;
}

bool is_command(std::string_view word) {
  return index_in(kControlWords, word) || index_in(kOtherCommands, word) ||
         index_in(kArithmeticNames, word);
}

class Parser {
 public:
  Parser(Scanner& scanner, Names& names) : in_(scanner), names_(names) {}

  Statement statement() {
    const size_t start = in_.offset();
    if (in_.accept(".")) {
      directive(start);
    } else {
      command(start);
    }
    if (!in_.at_end()) in_.missing("the end of the line");
    return statement_;
  }

 private:
  // What comes before an operand's brackets: a name, a reserved array, or a cell's @address.
  struct Head {
    Names::Mention mention;
    std::optional<Device> device;
    std::optional<u32> address;
  };

  void directive(size_t start) {
    const std::string_view word = in_.name();
    if (word == "nohalt") {
      statement_.kind = Statement::Kind::NoHalt;
    } else if (word == "word") {
      statement_.kind = Statement::Kind::Words;
      statement_.words = {{in_.number(~u32{0})}, 1};
      if (in_.accept(",")) statement_.words.storage[statement_.words.size++] = in_.number(~u32{0});
    } else {
      in_.fail(start, "the only directives are .word and .nohalt");
    }
  }

  void command(size_t start) {
    Instruction& instruction = statement_.instruction;
    const std::string_view word = in_.name();
    if (const auto control = index_in(kControlWords, word)) {
      const auto first = static_cast<size_t>(Statement::Kind::Script);
      statement_.kind = static_cast<Statement::Kind>(first + *control);
    } else if (const auto operation = index_in(kArithmeticNames, word)) {
      instruction = arithmetic(static_cast<Arithmetic>(*operation));
    } else if (word == "SET") {
      instruction = set();
    } else if (word == "GET") {
      instruction = {Verb::Get, value()};
    } else if (word == "WAIT") {
      instruction = wait();
    } else if (word == "GOTO") {
      instruction = {.verb = Verb::Goto, .z = target()};
    } else if (word == "IF") {
      instruction = conditional();
    } else if (word == "HALT") {
      instruction = {Verb::Halt};
    } else if (word == "LBL") {
      label();
    } else {
      unknown_command(word, start);
    }
  }

  [[noreturn]] void unknown_command(std::string_view word, size_t start) const {
    if (word.empty()) in_.missing("a command");
    std::vector<std::string_view> known(std::begin(kOtherCommands), std::end(kOtherCommands));
    known.insert(known.end(), std::begin(kArithmeticNames), std::end(kArithmeticNames));
    known.insert(known.end(), std::begin(kControlWords), std::end(kControlWords));
    in_.fail(start, fmt::format("unknown command '{}'{}", word, suggestion(word, known)));
  }

  void label() {
    const Head name = head("a label's name");
    if (name.device || name.address) name.mention.fail("a label needs a name of its own");
    statement_.kind = Statement::Kind::Label;
    statement_.instruction = {Verb::Set, Operand::variable(names_.label(name.mention))};
  }

  Instruction set() {
    const Head first = destination_head();
    if (first.device) return output(*first.device);
    const bool indexed = in_.accept("[");
    if (indexed && in_.accept("]")) return declaration(first);
    const Operand x = indexed ? element(first) : variable(first);
    in_.expect(",");
    return {Verb::Set, x, value()};
  }

  Instruction declaration(const Head& array) {
    in_.expect(",");
    if (!in_.at_digit()) in_.missing("the array's length, as a number");
    const u32 length = in_.number(array.address ? kMostByte : kMostConstant);
    const u32 base = array.address ? *array.address : names_.declare_array(array.mention, length);
    return {Verb::Declare, Operand::variable(base), Operand::constant(length)};
  }

  Instruction output(Device device) {
    in_.expect("[");
    const Operand x = within_byte(&Parser::index);
    in_.expect(",");
    return {.verb = Verb::Output, .x = x, .y = within_byte(&Parser::value), .device = device};
  }

  Operand within_byte(Operand (Parser::*read)()) {
    const size_t start = in_.offset();
    const Operand operand = (this->*read)();
    if (operand.value > kMostByte) {
      in_.fail(start, "a constant in a SET of a reserved array is at most 255; use a variable");
    }
    return operand;
  }

  Instruction arithmetic(Arithmetic operation) {
    const Head first = destination_head();
    if (first.device) first.mention.fail("arithmetic cannot change a reserved array; use SET");
    const Operand x = place(first);
    in_.expect(",");
    return {.verb = Verb::Arithmetic, .x = x, .y = value(), .arithmetic = operation};
  }

  Instruction wait() {
    if (!in_.at_digit()) return {Verb::Wait, value()};
    const Scanner::Decimal time = in_.decimal(kMostConstant);
    return {time.thousandths ? Verb::WaitFinely : Verb::Wait, Operand::constant(time.whole),
            Operand::constant(time.thousandths.value_or(0))};
  }

  Instruction conditional() {
    Instruction instruction{Verb::If};
    in_.expect("(");
    instruction.x = value();
    instruction.relation = relation();
    instruction.y = value();
    in_.expect(")");
    const size_t start = in_.offset();
    if (in_.name() != "GOTO") in_.fail(start, "expected 'GOTO'");
    instruction.z = target();
    return instruction;
  }

  Relation relation() {
    for (size_t i = 0; i < std::size(kRelationNames); ++i) {
      if (in_.accept(kRelationNames[i])) return static_cast<Relation>(i);
    }
    in_.missing("one of == != >= <= > <");
  }

  Operand target() {
    statement_.target_offset = in_.offset();
    return value();
  }

  Operand value() {
    if (in_.at_digit()) return Operand::constant(in_.number(kMostConstant));
    return place(head("a number or a name"));
  }

  Head destination_head() {
    if (in_.at_digit()) in_.fail(in_.offset(), "a constant cannot be a destination");
    return head("a name");
  }

  Head head(std::string_view expected) {
    const size_t start = in_.offset();
    if (in_.accept("@")) return {{{}, in_, start}, std::nullopt, in_.number(kCellCount - 1)};
    const std::string_view name = in_.name();
    if (name.empty()) in_.missing(expected);
    if (is_command(name)) in_.fail(start, fmt::format("'{}' is a keyword, not a name", name));
    return {{name, in_, start}, device_named(name)};
  }

  Operand place(const Head& first) { return in_.accept("[") ? element(first) : variable(first); }

  Operand variable(const Head& first) {
    if (first.device) in_.missing("'[' after a reserved array");
    return Operand::variable(first.address ? *first.address : names_.variable(first.mention));
  }

  // What follows the '[' of an array or of DIO.
  Operand element(const Head& array) {
    if (array.device && *array.device != Device::Dio) {
      array.mention.fail(fmt::format("{} cannot be read; only DIO can", array.mention.name));
    }
    Symbol symbol{.address = kPinBase, .length = kAddressedPins};
    if (array.address)
      symbol = {.address = *array.address, .length = kCellCount - 1 - *array.address};
    if (!array.address && !array.device) symbol = names_.array(array.mention);

    const size_t start = in_.offset();
    const Operand position = index();
    if (position.is_variable()) return Operand::element(symbol.address, position.value);
    if (position.value >= symbol.length) {
      in_.fail(start, array.device ? "pins above 14 can only be read through a variable index"
                                   : fmt::format("index {} is outside an array of {}",
                                                 position.value, symbol.length));
    }
    return Operand::variable(symbol.address + 1 + position.value);
  }

  // A constant or a single cell, and the ']' after it.
  Operand index() {
    const size_t start = in_.offset();
    Operand position{Operand::Kind::Element};
    if (++index_depth_ <= kMostIndexDepth) position = value();
    --index_depth_;
    if (position.is_element()) in_.fail(start, "an index must be a number or a variable");
    in_.expect("]");
    return position;
  }

  static constexpr u32 kMostIndexDepth = 2;  // a[b[1]], since b[1] is a plain cell

  Scanner& in_;
  Names& names_;
  Statement statement_;
  u32 index_depth_ = 0;
};

}  // namespace

Statement parse_statement(Scanner& scanner, Names& names) {
  return Parser(scanner, names).statement();
}

bool has_control_line(const Text& text) {
  for (Scanner scanner(text); scanner.next_line();) {
    if (index_in(kControlWords, scanner.name())) return true;
  }
  return false;
}

}  // namespace quintet::pru
