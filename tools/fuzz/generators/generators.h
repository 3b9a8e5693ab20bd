#pragma once

#include "tools/fuzz/case.h"

namespace quintet::fuzz {

Draft generate_one_op(Dice& dice);
Draft generate_uops(Dice& dice);
Draft generate_dsg(Dice& dice);
Draft generate_pcf2(Dice& dice);
Draft generate_ksasm(Dice& dice);
Draft generate_pru(Dice& dice);
Draft generate_psc(Dice& dice);

// Text or a number. Lines are built from lists of these because braces fix the order in which dice
// are rolled, and the arguments of a call do not.
struct Word {
  Word(std::string value) : text(std::move(value)) {}
  Word(std::string_view value) : text(value) {}
  Word(const char* value) : text(value) {}
  template <std::integral Number>
  Word(Number value) : text(std::to_string(value)) {}

  std::string text;
};

inline std::string join(std::initializer_list<Word> words) {
  std::string text;
  for (const Word& word : words) text += word.text;
  return text;
}

// What the generators of text share.
class Writer {
 protected:
  explicit Writer(Dice& dice) : dice_(dice) {}

  void line(std::initializer_list<Word> words) { draft_.pieces.push_back(join(words) += '\n'); }
  // Adds to the last piece a line that must not be shrunk away without it.
  void tied_line(std::initializer_list<Word> words) { draft_.pieces.back() += join(words) += '\n'; }
  u32 new_label() { return labels_++; }
  // Outer loops are long enough to get hot, and inner ones short enough to end.
  u32 trips(size_t loops_around) {
    if (loops_around != 0) return dice_.between(1, 9);
    return dice_.percent(10) ? dice_.between(100, 250) : dice_.between(8, 60);
  }

  Dice& dice_;
  Draft draft_;
  u32 labels_ = 0;
};

}  // namespace quintet::fuzz
