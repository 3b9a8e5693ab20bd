#pragma once

#include <concepts>
#include <utility>

#include "support/error.h"
#include "tools/fuzz/generators/draft.h"
#include "tools/fuzz/random/random.h"

namespace quintet::fuzz {

Draft generate_one_op(Random& random, Size size);
Draft generate_uops(Random& random, Size size);
Draft generate_dsg(Random& random, Size size);
Draft generate_pcf2(Random& random, Size size);
Draft generate_ksasm(Random& random, Size size);
Draft generate_arrays(Random& random, Size size);
Draft generate_routines(Random& random, Size size);
Draft generate_pru(Random& random, Size size);
Draft generate_psc(Random& random, Size size);

// The KSASM device that a Host attaches. Without one it is unknown, and reads as zeros.
constexpr u64 kHostDevice = 5;

// Text or a number. Lines are built from lists of these because braces fix the order in which
// random numbers are drawn, and the arguments of a call do not.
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
  Writer(Random& random, Size size) : random_(random), size_(size) {}

  void line(std::initializer_list<Word> words) { draft_.pieces.push_back(join(words) += '\n'); }
  // Adds to the last piece a line that must not be shrunk away without it.
  void tied_line(std::initializer_list<Word> words) { draft_.pieces.back() += join(words) += '\n'; }
  bool endless() const { return size_ == Size::Endless; }
  u32 new_label() { return labels_++; }
  // Outer loops are long enough to get hot, and inner ones short enough to end.
  u32 trips(size_t loops_around) {
    if (loops_around != 0) return random_.between(1, 9);
    return random_.percent(10) ? random_.between(100, 250) : random_.between(8, 60);
  }
  // How many of something a program of this size has, if a small one has `count`.
  u32 scaled(u32 count, u32 factor = 20) {
    const bool large = size_ == Size::Large || (endless() && random_.percent(50));
    return large ? count * factor : count;
  }

  Random& random_;
  Size size_;
  Draft draft_;
  u32 labels_ = 0;
};

}  // namespace quintet::fuzz
