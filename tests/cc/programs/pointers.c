// Pointers that a secret chooses: among variables, along a list, and to functions.
#include <pcf.h>

typedef struct Node {
  uint32_t value;
  struct Node* next;
} Node;

static const char* const NAMES[] = {"zero", "one!", "two?"};

static uint32_t twice(uint32_t x) { return 2 * x; }
static uint32_t flipped(uint32_t x) { return ~x; }
static uint32_t (*const OPERATIONS[])(uint32_t) = {twice, flipped};

// It has the type of the operations, but is never one of them, so this is no recursion.
static uint32_t either_operation(uint32_t x) { return OPERATIONS[x & 1](x); }
static uint32_t (*entry)(uint32_t) = either_operation;

int main(void) {
  uint32_t low = alice(0), high = bob(0);
  uint32_t* larger = low > high ? &low : &high;
  *larger -= 7;
  output_alice(low);
  output_alice(high);

  Node nodes[5];
  for (unsigned i = 0; i < 5; i++) nodes[i] = (Node){alice(32 * i), &nodes[(bob(8 * i) & 255) % 5]};
  const Node* node = nodes;
  for (int step = 0; step < 3; step++) node = node->next;
  output_bob(node->value);
  output_bob((unsigned)(node - nodes));

  output_bob(NAMES[(alice(4) & 255) % 3][bob(4) & 3]);
  output_bob(OPERATIONS[alice(9) & 1](bob(32)));
  output_bob(entry(alice(32)));

  // Keeps the odd bytes, through a pointer that moves by a secret amount.
  uint8_t kept[8] = {0}, *end = kept;
  for (unsigned i = 0; i < 8; i++) {
    if (alice(8 * i) & 1) *end++ = (uint8_t)alice(8 * i);
  }
  output_alice_object(kept);
  output_alice(end == kept ? 0 : end[-1]);
}
