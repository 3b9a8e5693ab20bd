#include "frontends/pcf2/syntax.h"

#include <algorithm>
#include <vector>

#include "frontends/pcf2/circuit.h"

namespace quintet::pcf2 {
namespace {

enum class Value : u8 { Wire, Width, Constant, Unused, Table, Name, List };

struct Keyword {
  std::string_view name;
  Value value = Value::Wire;
};

struct Syntax {
  std::string_view name;
  std::array<Keyword, 4> keywords;
};

constexpr Keyword kDest{":DEST"}, kOp1{":OP1"}, kOp2{":OP2"}, kWidth{":OP2", Value::Width};

// In the order of Mnemonic, which has the commonest first.
constexpr Syntax kSyntax[] = {
    {"CONST", {{kDest, {":OP1", Value::Constant}}}},
    {"MKPTR", {{kDest}}},
    {"COPY", {{kDest, kOp1, kWidth}}},
    {"COPY-INDIR", {{kDest, kOp1, kWidth}}},
    {"INDIR-COPY", {{kDest, kOp1, kWidth}}},
    {"GATE", {{kDest, kOp1, kOp2, {":TRUTH-TABLE", Value::Table}}}},
    {"BITS", {{{":DEST", Value::List}, kOp1}}},
    {"JOIN", {{kDest, {":OP1", Value::List}}}},
    {"ADD", {{kDest, kOp1, kOp2}}},
    {"SUB", {{kDest, kOp1, kOp2}}},
    {"MUL", {{kDest, kOp1, kOp2}}},
    {"LABEL", {{{":STR", Value::Name}}}},
    {"BRANCH", {{{":CND"}, {":TARG", Value::Name}}}},
    {"CALL", {{{":NEWBASE"}, {":FNAME", Value::Name}}}},
    {"RET", {{{":VALUE", Value::Unused}}}},
    {"CLEAR", {{{":LOCALSIZE", Value::Width}}}},
    {"INITBASE", {{{":BASE"}}}},
};

bool spells(std::string_view word, std::string_view upper_case) {
  return std::ranges::equal(word, upper_case, [](char letter, char capital) {
    return (letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter) == capital;
  });
}

const Syntax* find_syntax(std::string_view word) {
  constexpr std::string_view kPackage = "PCF2-BC:";
  if (spells(word.substr(0, kPackage.size()), kPackage)) {
    word.remove_prefix(kPackage.size());
    if (word.starts_with(':')) word.remove_prefix(1);
  }
  for (const Syntax& syntax : kSyntax) {
    if (spells(word, syntax.name)) return &syntax;
  }
  return nullptr;
}

template <typename Rows>
std::string nearest_name(std::string_view word, const Rows& rows) {
  std::vector<std::string_view> names;
  for (const auto& row : rows) {
    if (!row.name.empty()) names.push_back(row.name);
  }
  return suggestion(word, names);
}

u32 read_number(Scanner& in, Value kind) {
  const size_t offset = in.offset();
  u32 bits = 0;
  if (in.take_small_number(bits) && in.peek() == ' ') return bits;
  in.rewind(offset);

  const std::string_view word = in.take_word();
  if (kind == Value::Unused && spells(word, "NIL")) return 0;
  const bool negative = word.starts_with('-');
  const std::string_view digits = word.substr(negative || word.starts_with('+') ? 1 : 0);
  if (digits.empty() || !std::ranges::all_of(digits, Scanner::is_digit)) {
    in.reject(offset, "expected a decimal number, found {}", in_quotes(word));
  }
  constexpr u64 kTooLarge = u64{1} << 31;
  u64 magnitude = 0;
  bits = 0;
  for (const char digit : digits) {
    bits = bits * 10 + (digit - '0');
    magnitude = std::min(magnitude * 10 + (digit - '0'), kTooLarge);
  }
  if (kind == Value::Width && negative && magnitude != 0) {
    in.reject(offset, "a width cannot be negative");
  }
  if ((kind == Value::Wire || kind == Value::Width) && magnitude == kTooLarge) {
    in.reject(offset, "{} is beyond any table of wires", in_quotes(word));
  }
  return negative ? -bits : bits;
}

u32 read_table(Scanner& in) {
  const size_t offset = in.offset();
  const std::string_view word = in.take_word();
  if (word.size() != 6 || !word.starts_with("#*") ||
      word.find_first_not_of("01", 2) != std::string_view::npos) {
    in.reject(offset, "expected a truth table such as #*0110, found {}", in_quotes(word));
  }
  u32 table = 0;
  for (u32 row = 0; row < 4; ++row) table |= (word[2 + row] - '0') << row;
  return table;
}

Field read_field(Scanner& in, Value kind, Vector<u32>& lists) {
  Field field{.offset = in.offset()};
  if (kind == Value::Table) {
    field.number = read_table(in);
  } else if (kind == Value::Name) {
    if (!in.take('"')) in.reject(field.offset, "expected a name in double quotes");
    field.name = in.take_until([](char letter) { return letter == '"'; });
    if (!in.take('"')) in.reject(field.offset, "this name has no closing quote");
  } else if (kind == Value::List) {
    if (!in.take('(')) in.reject(field.offset, "expected a list of wires in parentheses");
    field.number = static_cast<u32>(lists.size());
    for (in.skip_spaces(); !in.take(')'); in.skip_spaces(), ++field.count) {
      if (in.peek() == '\n') in.reject(field.offset, "this list has no closing parenthesis");
      if (lists.size() == Circuit::kMostInstructions) in.reject(field.offset, "too many lists");
      lists.push_back(read_number(in, Value::Wire));
    }
  } else {
    field.number = read_number(in, kind);
  }
  return field;
}

size_t read_keyword(Scanner& in, const Syntax& syntax) {
  const size_t offset = in.offset();
  if (in.peek() == '\n') in.reject(offset, "expected ')' before the end of the line");
  const std::string_view word = in.take_word();
  for (size_t i = 0; i < syntax.keywords.size() && !word.empty(); ++i) {
    if (spells(word, syntax.keywords[i].name)) return i;
  }
  if (word.empty()) in.reject(offset, "expected a keyword of {}", syntax.name);
  in.reject(offset, "{} has no keyword {}{}", syntax.name, in_quotes(word),
            nearest_name(word, syntax.keywords));
}

}  // namespace

Instruction read_instruction(Scanner& in, Vector<u32>& lists) {
  if (!in.take('(')) in.reject(in.offset(), "expected an instruction, which starts with '('");
  in.skip_spaces();
  const size_t start = in.offset();
  const std::string_view word = in.take_word();
  const Syntax* syntax = find_syntax(word);
  if (syntax == nullptr) {
    in.reject(start, "expected an instruction's name, found {}{}", in_quotes(word),
              nearest_name(word, kSyntax));
  }

  Instruction instruction{static_cast<Mnemonic>(syntax - kSyntax), {}};
  std::array<bool, 4> given{};
  for (in.skip_spaces(); in.peek() != ')'; in.skip_spaces()) {
    const size_t offset = in.offset();
    const size_t index = read_keyword(in, *syntax);
    if (given[index]) in.reject(offset, "{} is given twice", syntax->keywords[index].name);
    given[index] = true;
    in.skip_spaces();
    instruction.fields[index] = read_field(in, syntax->keywords[index].value, lists);
  }
  for (size_t i = 0; i < given.size(); ++i) {
    if (!given[i] && !syntax->keywords[i].name.empty()) {
      in.reject(in.offset(), "{} needs {}", syntax->name, syntax->keywords[i].name);
    }
  }
  return instruction;
}

bool looks_like_pcf2(std::string_view text) {
  const size_t open = text.find_first_not_of(" \t\r\n");
  if (open == std::string_view::npos || text[open] != '(') return false;
  text.remove_prefix(std::min(text.find_first_not_of(" \t", open + 1), text.size()));
  const size_t length = std::min(text.find_first_of(" \t"), text.size());
  const size_t keyword = text.find_first_not_of(" \t", length);
  return find_syntax(text.substr(0, length)) != nullptr && keyword != std::string_view::npos &&
         text[keyword] == ':';
}

}  // namespace quintet::pcf2
