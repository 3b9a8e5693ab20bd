#pragma once

#include "tools/fuzz/case.h"

namespace quintet::fuzz {

Draft generate_one_op(Random& random);
Draft generate_uops(Random& random);
Draft generate_dsg(Random& random);
Draft generate_pcf2(Random& random);
Draft generate_ksasm(Random& random);
Draft generate_pru(Random& random);
Draft generate_psc(Random& random);

// Text or a number. Lines are built from lists of these because braces fix the order in which
// random are rolled, and the arguments of a call do not.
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
  explicit Writer(Random& random) : random_(random) {}

  void line(std::initializer_list<Word> words) { draft_.pieces.push_back(join(words) += '\n'); }
  // Adds to the last piece a line that must not be shrunk away without it.
  void tied_line(std::initializer_list<Word> words) { draft_.pieces.back() += join(words) += '\n'; }
  u32 new_label() { return labels_++; }
  // Outer loops are long enough to get hot, and inner ones short enough to end.
  u32 trips(size_t loops_around) {
    if (loops_around != 0) return random_.between(1, 9);
    return random_.percent(10) ? random_.between(100, 250) : random_.between(8, 60);
  }

  Random& random_;
  Draft draft_;
  u32 labels_ = 0;
};

}  // namespace quintet::fuzz
