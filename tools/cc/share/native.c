// Link this with a circuit's source to run it as an ordinary program, in the clear:
//
//     cc -g -fwrapv -fsigned-char -I FOLDER program.c FOLDER/native.c -o program
//     ./program --alice HEX --bob HEX
//
// The circuit keeps its own main, so this file works before and after it.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pcf.h"

typedef struct {
  const char* digits;  // of the input, the highest first
  size_t digit_count;
  unsigned* outputs;
  size_t output_count;
} Party;

static Party alice_party, bob_party;

static unsigned read_word(const Party* party, size_t bit_offset) {
  unsigned word = 0;
  for (size_t i = 0; i < 32 && (bit_offset + i) / 4 < party->digit_count; i++) {
    const int digit = tolower(party->digits[party->digit_count - 1 - (bit_offset + i) / 4]);
    const unsigned value = isdigit(digit) ? digit - '0' : digit - 'a' + 10;
    word |= (value >> (bit_offset + i) % 4 & 1) << i;
  }
  return word;
}

static void add_output(Party* party, unsigned word) {
  unsigned* outputs = realloc(party->outputs, (party->output_count + 1) * sizeof word);
  if (outputs == NULL) abort();
  outputs[party->output_count++] = word;
  party->outputs = outputs;
}

unsigned alice(unsigned bit_offset) { return read_word(&alice_party, bit_offset); }
unsigned bob(unsigned bit_offset) { return read_word(&bob_party, bit_offset); }
void output_alice(unsigned word) { add_output(&alice_party, word); }
void output_bob(unsigned word) { add_output(&bob_party, word); }

static void print_outputs(const char* heading, const Party* party) {
  fputs(heading, stdout);
  for (size_t i = 0; i < party->output_count; i++) printf(" %08x", party->outputs[i]);
  puts(party->output_count == 0 ? " (no output)" : "");
}

// It sets the exit code too, which a `void main` leaves to chance.
static void finish(void) {
  print_outputs("alice:", &alice_party);
  print_outputs("bob:  ", &bob_party);
  _Exit(fflush(stdout) == 0 ? 0 : 2);
}

static bool set_input(const char* option, const char* hex) {
  Party* party = strcmp(option, "--alice") == 0 ? &alice_party
                 : strcmp(option, "--bob") == 0 ? &bob_party
                                                : NULL;
  if (party == NULL || hex == NULL) return false;
  party->digits = hex[0] == '0' && tolower(hex[1]) == 'x' ? hex + 2 : hex;
  party->digit_count = strspn(party->digits, "0123456789abcdefABCDEF");
  return party->digit_count != 0 && party->digits[party->digit_count] == '\0';
}

// glibc gives a constructor the arguments of main.
__attribute__((constructor)) static void start(int count, char** words) {
  for (int i = 1; i < count; i += 2) {
    if (set_input(words[i], words[i + 1])) continue;
    fprintf(stderr, "usage: %s [--alice HEX] [--bob HEX]\n", words[0]);
    exit(2);
  }
  atexit(finish);
}
