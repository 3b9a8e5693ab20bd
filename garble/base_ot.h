#pragma once

#include "garble/channel.h"

namespace quintet::garble {

// 128 random oblivious transfers on the curve P-256, after Chou and Orlandi (ePrint 2015/267).
constexpr size_t kBaseTransfers = 128;

// Two keys for each transfer: the one for choice 0, then the one for choice 1.
SecretVector<Block> offer_base_keys(Channel& channel, Random& random);

// The key that each bit of `choices` picks. The other keys stay unknown, and so do the choices.
SecretVector<Block> choose_base_keys(Channel& channel, Random& random, Block choices);

}  // namespace quintet::garble
