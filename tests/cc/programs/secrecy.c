// Values that must be found to be public, since each bounds a loop or places an input.
#include <pcf.h>

static unsigned i;  // a counter that lives in memory

static uint32_t sum_of(const uint32_t* words, unsigned count) {
  uint32_t sum = 0;
  for (i = 0; i < count; i++) sum += words[i];
  return sum;
}

static uint32_t search(const uint32_t* words, unsigned low, unsigned high, uint32_t wanted) {
  if (high - low == 1) return low;
  const unsigned middle = (low + high) / 2;
  return wanted < words[middle] ? search(words, low, middle, wanted)
                                : search(words, middle, high, wanted);
}

int main(void) {
  // One array holds public numbers, then secrets beside them, then public numbers again.
  uint32_t words[8] = {1, 2, 3, 4, 5, 6, 7, 8}, total = 0;
  for (unsigned k = 0; k < 4; k++) words[k] = alice(32 * words[k + 4] - 160);
  output_alice(sum_of(words, words[5]));
  output_alice(search(words, 0, 8, bob(0)));
  words[0] = 3;
  output_alice(sum_of(words, words[0]));

  // What is set and used inside one secret arm is public there.
  if (bob(0) & 1) {
    unsigned order[3];
    for (unsigned k = 0; k < 3; k++) order[k] = 2 - k;
    total = bob(32 * order[0]) + sum_of(words, order[1] + 4);
  }
  output_bob(total);

  // So is the counter in the arm that leaves a loop, and one that both arms step alike.
  for (unsigned k = 0; k < 4; k++) {
    if (words[k] & 2) {
      total = sum_of(words, k) + bob(k);
      break;
    }
  }
  unsigned turn = 0;
  while (!(turn >= 6 || total == 5)) {
    if (bob(turn) & 1) {
      turn++;
      continue;
    }
    total += turn++;
  }
  output_bob(total);

  // An arm that is not taken may index past an array, and the next member stays public.
  struct {
    uint32_t items[2], count;
  } list = {{0}, 2};
  for (unsigned k = 0; k < 3; k++) {
    if (k < (bob(0) & 1) + 1) list.items[k] = alice(k);
  }
  output_bob(sum_of(list.items, list.count));
}
