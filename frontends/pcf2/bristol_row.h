#pragma once

#include "frontends/pcf2/scanner.h"
#include "support/memory.h"

namespace quintet::pcf2 {

// A line of a Bristol file: the numbers that it starts with, and the word after them if it has one.
struct Row {
  struct Number {
    u32 value;
    size_t offset;
  };

  // Reads the next line that is neither blank nor a comment. False at the end of the text.
  bool read(Scanner& in);

  u32 operator[](size_t index) const { return numbers[index].value; }
  size_t size() const { return numbers.size(); }

  Vector<Number> numbers;
  std::string_view word;
  size_t offset = 0;
  size_t word_offset = 0;
  u32 line = 0;
};

}  // namespace quintet::pcf2
