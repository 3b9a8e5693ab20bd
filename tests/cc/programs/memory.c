// Large and overlapping copies, unions, bit fields, and the helpers for whole objects.
#include <pcf.h>
#include <string.h>

typedef struct {
  uint8_t name[7];
  uint8_t age;
  uint32_t scores[20];
} Person;

static Person older(Person person) {
  person.age++;
  return person;
}

int main(void) {
  Person people[3] = {{"Ada", 36, {1, 2, 3}}};
  const unsigned next = alice_object(people[1].name, 0);
  bob_object(people[2], next);
  if (people[1].name[0] & 1) people[0] = older(people[(bob(0) & 1) + 1]);
  output_alice_object(people[0]);
  output_bob_object(people[1].name);

  uint8_t bytes[100];
  memset(bytes, (int)bob(8), sizeof bytes);
  memcpy(bytes + 3, &people[2], 70);
  memmove(bytes + 5, bytes, 80);
  memmove(bytes, bytes + 2, 90);
  output_bob_object(bytes);
  output_bob(memcmp(people[1].name, people[2].name, 3) < 0);

  union {
    uint64_t whole;
    int16_t parts[4];
    struct {
      unsigned low : 3;
      signed middle : 11;
    } fields;
  } shared = {alice_u64(64)};
  shared.fields.middle += shared.fields.low;
  shared.parts[bob(3) & 3] >>= 2;
  output_alice_u64(shared.whole);
  output_both(sizeof(long) + sizeof(void*));
}
