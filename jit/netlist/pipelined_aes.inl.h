// AES-128 in hardware, with a fresh key for every half gate. Needs the lanes, shuffle_bytes() and
// the three kinds of round.
//
// Expanding the keys costs more than using them, so a gate's two keys are expanded as one. Let
// `odd` hold words 1 and 3 of both. Each word of a round key is the XOR of the word before it and
// its own forerunner, and it follows that
//
//   next odd = SubWord(RotWord(word 3)) ^ round constant ^ running XOR of the previous odd
//   words 0 and 2 = odd ^ previous odd
//
// That is seven instructions a round for the two keys, where the usual way takes twelve.

struct KeyPair {
  Words odd, previous_odd;
  Words keys[2];
};

// The second key is the first with its lowest bit flipped.
QUINTET_INLINE KeyPair first_keys(Words key) {
  const Words odd = pick<1, 3, 1, 3>(key);
  return {odd,
          odd ^ pick<0, 2, 0, 2>(key) ^ constant<0, 0, 1, 0>(),
          {key, key ^ constant<1, 0, 0, 0>()}};
}

QUINTET_INLINE KeyPair next_keys(const KeyPair& now, u32 round_constant) {
  // Rotates each key's last word, and lays it out so that ShiftRows brings it to that key's half.
  const Words last_words =
      shuffle_bytes(now.odd, constant<0x040F0E05, 0x0C0F0605, 0x0C07060D, 0x04070E0D>());
  const Words running = now.previous_odd ^ Words(Halves(now.previous_odd) << 32);
  const Words odd = last_round(last_words, Words{}, running ^ round_constant);
  const Words even = odd ^ now.odd;
  return {odd, now.odd, {pick<0, 4, 1, 5>(even, odd), pick<2, 6, 3, 7>(even, odd)}};
}

// Replaces each x by AES(x) ^ x: the even ones of a group under its key, and the odd ones under
// that key's partner. Between rounds, it runs XORs.
template <size_t kGroups, size_t kEach>
QUINTET_INLINE void compress(const Words (&keys)[kGroups], Words (&x)[kGroups][kEach],
                             XorQueue& xors) {
  // Hidden from the compiler, which would build each through a general register, and slowly.
  const u32* constants = garble::kAesRoundConstants;
  asm("" : "+r"(constants));
  KeyPair pairs[kGroups];
  Words state[kGroups][kEach];
  QUINTET_UNROLL
  for (size_t g = 0; g < kGroups; ++g) {
    pairs[g] = first_keys(keys[g]);
    QUINTET_UNROLL
    for (size_t i = 0; i < kEach; ++i) state[g][i] = whiten(x[g][i], pairs[g].keys[i % 2]);
  }
  QUINTET_UNROLL
  for (u32 round = 0; round < garble::kAesRounds; ++round) {
    const u32 round_constant = constants[round];
    QUINTET_UNROLL
    for (size_t g = 0; g < kGroups; ++g) {
      const KeyPair next = next_keys(pairs[g], round_constant);
      QUINTET_UNROLL
      for (size_t i = 0; i < kEach; ++i) {
        const Words before = pairs[g].keys[i % 2];
        const Words after = next.keys[i % 2];
        if (round + 1 < garble::kAesRounds) {
          state[g][i] = middle_round(state[g][i], before, after);
        } else {
          x[g][i] = last_round(state[g][i], before, after ^ x[g][i]);
        }
      }
      pairs[g] = next;
    }
    xors.run_if_there_are<(kGroups * kHiddenXors + garble::kAesRounds - 1) / garble::kAesRounds>();
  }
}
