// The edit distance of two strands of DNA, which both parties learn.
//
// Each input has LENGTH bases of two bits, the first in the lowest bits.
#include <pcf.h>

#ifndef LENGTH
#define LENGTH 64
#endif

typedef uint8_t Distance;
_Static_assert(LENGTH < (Distance)-1, "a Distance must hold LENGTH + 1");

static Distance smaller(Distance a, Distance b) { return a < b ? a : b; }

int main(void) {
  uint8_t from[LENGTH], to[LENGTH];
  for (unsigned i = 0; i < LENGTH; i++) {
    from[i] = alice(2 * i) & 3;
    to[i] = bob(2 * i) & 3;
  }

  // row[j] is the distance from Alice's first i bases to Bob's first j.
  Distance row[LENGTH + 1];
  for (unsigned j = 0; j <= LENGTH; j++) row[j] = j;
  for (unsigned i = 0; i < LENGTH; i++) {
    Distance diagonal = row[0];
    row[0] = i + 1;
    for (unsigned j = 0; j < LENGTH; j++) {
      Distance replace = diagonal + (from[i] != to[j]);
      diagonal = row[j + 1];
      row[j + 1] = smaller(replace, smaller(row[j], row[j + 1]) + 1);
    }
  }
  output_both(row[LENGTH]);
}
