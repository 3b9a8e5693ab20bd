#pragma once

#include <array>
#include <vector>

#include "frontends/pcf2/circuit.h"

namespace quintet::pcf2 {

// Alice's integer and Bob's, lowest byte first.
using InputPair = std::array<std::vector<u8>, 2>;

// The one or more pairs that --alice, --bob or --inputs give. An input that is not given is zero.
std::vector<InputPair> read_inputs(const Circuit& circuit, const Options& options,
                                   const Limits& limits);

// Throws unless there is a pair, and every input fits the circuit.
void check_inputs(const Circuit& circuit, std::span<const InputPair> pairs);

}  // namespace quintet::pcf2
