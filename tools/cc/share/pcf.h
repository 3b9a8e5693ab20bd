// The inputs and outputs of a two-party computation, for `quintet compile` and for native builds.
//
// Each party's input is a string of bits, followed by zeros. Offsets count bits, and must be
// public. Each party's output is a list of 32-bit words.
#ifndef QUINTET_PCF_H
#define QUINTET_PCF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The 32 bits of a party's input from `bit_offset` on.
unsigned alice(unsigned bit_offset);
unsigned bob(unsigned bit_offset);

// Shows a word to one party.
void output_alice(unsigned word);
void output_bob(unsigned word);

static inline void output_both(unsigned word) {
  output_alice(word);
  output_bob(word);
}

// 64-bit values are two words, the low one first.
static inline uint64_t alice_u64(unsigned bit_offset) {
  return (uint64_t)alice(bit_offset + 32) << 32 | alice(bit_offset);
}

static inline uint64_t bob_u64(unsigned bit_offset) {
  return (uint64_t)bob(bit_offset + 32) << 32 | bob(bit_offset);
}

static inline void output_alice_u64(uint64_t value) {
  output_alice((uint32_t)value);
  output_alice((uint32_t)(value >> 32));
}

static inline void output_bob_u64(uint64_t value) {
  output_bob((uint32_t)value);
  output_bob((uint32_t)(value >> 32));
}

// Fills an array or a struct, padding and all, from a party's input. Gives the offset after it.
#define alice_object(object, bit_offset) pcf_read(alice, &(object), sizeof(object), bit_offset)
#define bob_object(object, bit_offset) pcf_read(bob, &(object), sizeof(object), bit_offset)

// Shows the bytes of an array or a struct, four to a word. Zeros fill the last word.
#define output_alice_object(object) pcf_write(output_alice, &(object), sizeof(object))
#define output_bob_object(object) pcf_write(output_bob, &(object), sizeof(object))

static inline unsigned pcf_read(unsigned (*party)(unsigned), void* object, unsigned size,
                                unsigned bit_offset) {
  unsigned char* bytes = (unsigned char*)object;
  unsigned at = 0;
  for (; size - at >= 4; at += 4) {
    const uint32_t word = party(bit_offset + 8 * at);
    __builtin_memcpy(bytes + at, &word, 4);
  }
  for (; at != size; at++) bytes[at] = (unsigned char)party(bit_offset + 8 * at);
  return bit_offset + 8 * size;
}

static inline void pcf_write(void (*output)(unsigned), const void* object, unsigned size) {
  const unsigned char* bytes = (const unsigned char*)object;
  for (unsigned at = 0; at < size; at += 4) {
    uint32_t word = 0;
    if (size - at >= 4) {
      __builtin_memcpy(&word, bytes + at, 4);
    } else {
      for (unsigned i = size; i-- > at;) word = word << 8 | bytes[i];
    }
    output(word);
  }
}

#endif
