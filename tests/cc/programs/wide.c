// Every large operator on 64 bits, which fits in a small file only if their rows are shared.
#include <pcf.h>

int main(void) {
  const uint64_t a = alice_u64(0), b = bob_u64(0) >> (bob(64) & 63) | 2;
  output_alice_u64(a * b);
  output_alice_u64(a / b);
  output_alice_u64(alice_u64(64) % b);
  output_bob_u64((int64_t)(a | 1) / (int64_t)b);
  output_bob_u64((int64_t)(alice_u64(128) | 1) % (int64_t)b);
  output_bob_u64(a * 0xfffffffffffffff1 + a / 10 + (int64_t)a % 1000003);
  output_bob(__builtin_popcountll(a) + __builtin_clzll(b) + __builtin_ctzll(b));
}
