#include "frontends/psc/parser.h"

#include <algorithm>
#include <charconv>
#include <unordered_map>

namespace quintet::psc {
namespace {

constexpr std::string_view kSpaces = " \t";
constexpr size_t kNowhere = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word_character(char c) {
  return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
bool is_name(std::string_view word) {
  return !word.empty() && !is_digit(word[0]) && std::ranges::all_of(word, is_word_character);
}
char upper(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }

// These keep even an empty result inside the text, so that it can be pointed at.
std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}
std::string_view leading_word(std::string_view text) {
  return text.substr(0, std::ranges::find_if_not(text, is_word_character) - text.begin());
}

std::string_view description_of(char letter) {
  switch (letter) {
    case 'A': return "an address of exactly 4 hex digits, with no prefix";
    case 'L': return "a literal of exactly 4 hex digits";
    case 'I': return "an interrupt number of exactly 2 hex digits";
    default: return "a condition of exactly 1 hex digit";
  }
}

// The highest address that an instruction touches or attaches, or the first that is out of range.
u32 reach_of(const Instruction& in, u32 memory_words) {
  const auto [a, b, c, d, e] = in.operands;
  switch (in.mnemonic) {
    case Mnemonic::JCN: return a == kIfZero || a == kIfNotZero ? b : 0;
    case Mnemonic::FILL: return a <= b ? b : 0;
    case Mnemonic::INTM: return b <= c ? c : 0;
    case Mnemonic::COPY: {
      // A walk that has stayed in range for this long is repeating itself.
      const u32 count = std::min<u32>(e, memory_words + 1);
      u32 reach = 0;
      for (u32 k = 0; k < count && reach < memory_words; ++k) {
        reach = std::max({reach, (a + k * c) % kAllWords, (b + k * d) % kAllWords});
      }
      return reach;
    }
    default:
      return std::max<u32>(in.signature().starts_with('A') ? a : 0, in.signature() == "AA" ? b : 0);
  }
}

class Parser {
 public:
  Parser(const Text& text, u32 memory_words) : text_(text), code_{text.name(), memory_words} {}

  Code parse() && {
    for (std::string_view rest = text_.content(); !rest.empty();) {
      const std::string_view whole = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(whole.size() + 1, rest.size()));
      ++line_;
      parse_line(trimmed(whole.substr(0, whole.find_first_of(";#"))));
    }
    check_labels();
    return std::move(code_);
  }

 private:
  static constexpr u32 kUndefined = ~u32{0};

  [[noreturn]] void fail_at(std::string_view part, std::string_view message) const {
    throw text_.error(part.data() - text_.content().data(), message);
  }

  void parse_line(std::string_view line) {
    if (const size_t colon = line.find(':'); colon != kNowhere) {
      define_label(trimmed(line.substr(0, colon)));
      line = trimmed(line.substr(colon + 1));
      if (line.find(':') != kNowhere) fail_at(line, "a line holds at most one label");
    }
    if (!line.empty()) parse_instruction(line);
  }

  u32 label_named(std::string_view name) {
    if (!is_name(name))
      fail_at(name, "expected a label: a letter or '_', then letters, digits or '_'");
    const auto [entry, is_new] = labels_.try_emplace(name, static_cast<u32>(code_.labels.size()));
    if (is_new) code_.labels.push_back({std::string(name), kUndefined});
    return entry->second;
  }

  void define_label(std::string_view name) {
    Label& label = code_.labels[label_named(name)];
    if (label.target != kUndefined)
      fail_at(name, fmt::format("the label '{}' is already defined", name));
    label.target = static_cast<u32>(code_.instructions.size());
  }

  void check_labels() const {
    const auto missing = std::ranges::find(code_.labels, kUndefined, &Label::target);
    if (missing == code_.labels.end()) return;
    std::vector<std::string_view> known;
    for (const Label& label : code_.labels) {
      if (label.target != kUndefined) known.emplace_back(label.name);
    }
    // The key is the name's first mention in the text.
    fail_at(labels_.find(missing->name)->first,
            fmt::format("undefined label '{}'{}", missing->name, suggestion(missing->name, known)));
  }

  Mnemonic mnemonic_named(std::string_view word) const {
    if (word.empty()) fail_at(word, "expected an instruction; comments start with ';' or '#'");
    const auto* found = std::ranges::find_if(kMnemonics, [&](std::string_view name) {
      return std::ranges::equal(word, name, {}, upper);
    });
    if (found == std::end(kMnemonics)) {
      fail_at(word, fmt::format("unknown instruction '{}'{}", word, suggestion(word, kMnemonics)));
    }
    return static_cast<Mnemonic>(found - std::begin(kMnemonics));
  }

  void parse_instruction(std::string_view line) {
    const std::string_view word = leading_word(line);
    Instruction in{.mnemonic = mnemonic_named(word), .line = line_};
    const std::string_view signature = in.signature();
    std::string_view rest = line.substr(word.size());

    const size_t given = rest.empty() ? 0 : 1 + std::ranges::count(rest, ',');
    if (given != signature.size()) {
      fail_at(line,
              fmt::format("{} takes {} {}, not {}", word, signature.size(),
                          signature.size() == 1 ? "operand" : "operands between commas", given));
    }
    for (size_t i = 0; i < given; ++i) {
      const std::string_view field = rest.substr(0, rest.find(','));
      rest.remove_prefix(std::min(field.size() + 1, rest.size()));
      if (signature[i] == 'N') {
        in.label = label_named(trimmed(field));
      } else {
        in.operands[i] = number(trimmed(field), signature[i]);
      }
    }
    check_reach(in, line);
    code_.instructions.push_back(in);
  }

  u16 number(std::string_view field, char letter) const {
    const std::string_view digits = field.substr(letter == 'L' && field.starts_with('$') ? 1 : 0);
    const char* const last = digits.data() + digits.size();
    u16 value = 0;
    if (digits.size() != digits_of(letter) ||
        std::from_chars(digits.data(), last, value, 16).ptr != last) {
      fail_at(field, fmt::format("expected {}", description_of(letter)));
    }
    return value;
  }

  void check_reach(const Instruction& in, std::string_view line) const {
    if (code_.memory_words == kAllWords) return;
    if (const u32 reach = reach_of(in, code_.memory_words); reach >= code_.memory_words) {
      fail_at(line, fmt::format("address {:04X} is outside this profile's memory, 0000 to {:04X}",
                                reach, code_.memory_words - 1));
    }
  }

  const Text& text_;
  Code code_;
  std::unordered_map<std::string_view, u32> labels_;
  u32 line_ = 0;
};

}  // namespace

Code parse(const Text& text, u32 memory_words) { return Parser(text, memory_words).parse(); }

}  // namespace quintet::psc
