#pragma once

#include <array>
#include <vector>

#include "frontends/pcf2/input_reader.h"
#include "uop/wire_state.h"

namespace quintet::pcf2 {

// What is on Alice's wires and on Bob's, lowest byte first.
using InputPair = std::array<std::vector<u8>, 2>;

// Both parties' inputs for one or more runs in the clear.
struct Inputs {
  // With no pairs yet.
  Inputs(const CircuitHeader* header, const Notation& notation)
      : readers{InputReader(header, notation, uop::Party::Alice),
                InputReader(header, notation, uop::Party::Bob)} {}

  // What --alice, --bob or --inputs give. An input that is not given is zero.
  static Inputs read(const CircuitHeader* header, const Options& options, const Limits& limits);
  // Takes two little-endian integers.
  void add_pair(Bytes alice, Bytes bob);

  std::array<InputReader, 2> readers;
  std::vector<InputPair> pairs;
  Warnings warnings;
};

}  // namespace quintet::pcf2
