// Private set intersection: which of Bob's 32-bit identifiers does Alice have too?
//
// Each party has up to SIZE of them, and 0 means none. Bob gets his list back, with 0 in place of
// each that Alice lacks. Alice learns only how many they share.
#include <pcf.h>

#ifndef SIZE
#define SIZE 16
#endif

static bool contains(const uint32_t set[SIZE], uint32_t wanted) {
  for (unsigned i = 0; i < SIZE; i++) {
    if (set[i] == wanted) return true;
  }
  return false;
}

int main(void) {
  uint32_t alice_set[SIZE], bob_set[SIZE], shared = 0;
  alice_object(alice_set, 0);
  bob_object(bob_set, 0);
  for (unsigned i = 0; i < SIZE; i++) {
    bool found = bob_set[i] != 0 && contains(alice_set, bob_set[i]);
    output_bob(found ? bob_set[i] : 0);
    shared += found;
  }
  output_alice(shared);
}
