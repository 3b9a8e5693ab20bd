// Each input is a fortune of 64 bits. Each party learns only whether it is the richer.
#include <pcf.h>

int main(void) {
  uint64_t alice_fortune = alice_u64(0), bob_fortune = bob_u64(0);
  output_alice(alice_fortune > bob_fortune);
  output_bob(bob_fortune > alice_fortune);
}
