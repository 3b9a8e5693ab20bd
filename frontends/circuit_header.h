#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "uop/secret_domain.h"

namespace quintet {

// The width in bits of each input and each output, for a circuit that declares them. Alice holds
// the first input and Bob all the others. Both learn every output.
struct CircuitHeader {
  static u64 total(std::span<const u32> widths) {
    return std::accumulate(widths.begin(), widths.end(), u64{0});
  }

  std::span<const u32> inputs_of(uop::Party party) const {
    const size_t alices = inputs.empty() ? 0 : 1;
    return party == uop::Party::Alice ? std::span(inputs).first(alices)
                                      : std::span(inputs).subspan(alices);
  }
  u64 input_bits(uop::Party party) const { return total(inputs_of(party)); }

  std::vector<u32> inputs;
  std::vector<u32> outputs;
};

}  // namespace quintet
