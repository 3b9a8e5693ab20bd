#pragma once

#include <map>

#include "tools/cc/back/builder.h"

namespace quintet::cc {

// Reads or writes at a secret index by visiting every element, under a bit that is 1 for the chosen
// one alone. That takes an AND for each bit of each element, and one more for the element. A large
// array is scanned by a subroutine that calls the one for half its size twice, so code stays small.
class Scans {
 public:
  struct Dimension {
    u32 count;
    u32 stride;  // in wires
    friend auto operator<=>(const Dimension&, const Dimension&) = default;
  };
  struct Shape {
    bool writes;
    std::vector<Dimension> dimensions;
    friend auto operator<=>(const Shape&, const Shape&) = default;
  };
  struct Cursor {
    Bit enable;
    Word pointer;  // to the first element
    Bits index;    // the bits that each dimension needs, those of the last at the end
    Bits data;     // what to write, or the XOR of what has been read
  };

  explicit Scans(Code& code) : code_(code) {}

  // Adds a dimension. An index that is out of range chooses no element.
  static void add_index(Builder& builder, Shape& shape, Cursor& cursor, const Bits& index,
                        Dimension dimension);
  // Returns the new `data`.
  Bits scan(Builder& builder, const Shape& shape, const Cursor& cursor);

 private:
  Bits visit(Builder& builder, Shape shape, Cursor cursor, bool calls);
  Bits call(Builder& builder, const Shape& shape, const Cursor& cursor);

  Code& code_;
  std::map<std::pair<Shape, size_t>, RoutineId> routines_;  // by shape and width
};

}  // namespace quintet::cc
