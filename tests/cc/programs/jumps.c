// Control flow that is not nested: jumps backwards, into a loop, and out of two at once.
#include <pcf.h>

static uint32_t unrolled_sum(unsigned count) {
  uint32_t sum = 0;
  unsigned turns = (count + 2) / 3, at = 0;
  switch (count % 3) {
    case 0: do { sum += alice(8 * at++);
        case 2: sum ^= bob(8 * at++);
        case 1: sum -= alice(8 * at++) > sum ? at : 1;
      } while (--turns > 0);
  }
  return sum;
}

int main(void) {
  for (unsigned count = 1; count < 8; count++) output_alice(unrolled_sum(count));

  int row, column = -1;
  for (row = 0; row < 4; row++) {
    for (column = 0; column < 4; column++) {
      if ((alice(2 * row) & 3) == (bob(2 * column) & 3)) goto found;
    }
  }
found:
  output_bob(4 * row + column);

  uint32_t value = bob(32), turn = 0;
  goto test;
again:
  if (value & 1) goto odd;
  value >>= 1;
  goto test;
odd:
  value = 3 * value + 1;
test:
  if (turn++ < 9) goto again;
  output_bob(value);

  uint8_t sorted[6];
  for (int i = 0; i < 6; i++) {
    const uint8_t item = (uint8_t)alice(8 * i);
    int j = i;
    for (; j > 0 && sorted[j - 1] > item; j--) sorted[j] = sorted[j - 1];
    sorted[j] = item;
  }
  output_alice_object(sorted);
}
