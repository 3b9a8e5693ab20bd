#include "frontends/ksasm/detection.h"

#include <algorithm>

#include "frontends/ksasm/isa/isa.h"

namespace quintet::ksasm {
namespace {

constexpr size_t kMostExamined = size_t{1} << 20;

// The first word of a line after its labels, such as "copy:u8*2", cut at its colon and its star.
struct Statement {
  explicit Statement(std::string_view line) {
    line = line.substr(0, line.find('#'));
    do {
      line.remove_prefix(std::min(line.find_first_not_of(" \t\r"), line.size()));
      word = line.substr(0, line.find_first_of(" \t\r"));
      line.remove_prefix(word.size());
    } while (word.ends_with(':') || word.starts_with('@'));
    name = word.substr(0, word.find(':'));
    type = word.substr(std::min(name.size() + 1, word.size()));
    type = type.substr(0, type.find('*'));
  }

  std::string_view word, name, type;
};

bool is_stack_machines(const Statement& statement) {
  constexpr std::string_view kMnemonics[] = {"push", "pop",  "dup",   "swz",  "ld",   "st",
                                             "ldf",  "lds",  "stf",   "sts",  "ldfp", "stfp",
                                             "ldsp", "stsp", "modfp", "adjf", "modsp"};
  return statement.type == "s48" ||
         (std::ranges::count(kMnemonics, statement.name) != 0 && !find_operation(statement.name));
}

// The word of the first statement that passes `test`.
template <typename Test>
std::optional<std::string_view> find_statement(std::string_view text, Test test) {
  for (text = text.substr(0, kMostExamined); !text.empty();) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const Statement statement(line);
    if (test(statement)) return statement.word;
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return std::nullopt;
}

}  // namespace

// No other format has a typed mnemonic, as in "copy:u8 a, b".
bool looks_like_source(std::string_view text) {
  text = text.substr(0, kMostExamined);
  // These few searches spare a large circuit from being read line by line.
  const auto has = [text](char letter) { return text.find(letter) != std::string_view::npos; };
  if (has('\0') || !(has(':') || has('.'))) return false;
  const auto is_telling = [](const Statement& statement) {
    if (statement.word == ".import" || statement.word == ".region") return true;
    return find_type(statement.type) &&
           (find_operation(statement.name) || is_stack_machines(statement));
  };
  return find_statement(text, is_telling).has_value();
}

std::optional<std::string_view> find_stack_machine_word(std::string_view text) {
  return find_statement(text, is_stack_machines);
}

}  // namespace quintet::ksasm
