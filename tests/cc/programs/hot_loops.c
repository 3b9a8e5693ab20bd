// Loops that run often enough to be unrolled, and a table too large to scan in a straight line.
#include <pcf.h>

static uint16_t table[3000];

int main(void) {
  uint32_t words[4], key[2] = {bob(0), bob(32)};
  for (unsigned i = 0; i < 4; i++) words[i] = alice(32 * i);
  for (unsigned round = 0; round < 2000; round++) {
    for (unsigned i = 0; i < 4; i++) {
      if (key[round / 32 % 2] >> round % 32 & 1) words[i] += words[(i + 1) % 4] >> i;
      words[i] ^= words[i] << 5 ^ round;
    }
    table[round] = (uint16_t)words[round % 4];
  }
  table[words[0] % 3000] = 1;
  output_bob(table[words[1] % 3000]);
  output_alice_object(words);
}
