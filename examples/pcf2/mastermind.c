// Alice hides four hex digits and Bob guesses them. He learns his score, and she nothing.
//
// His first word counts the digits in the right place, his second the right ones out of place.
#include <pcf.h>

enum { PLACES = 4, COLOURS = 16 };

static unsigned digit(uint32_t code, unsigned place) { return code >> 4 * place & 15; }

static unsigned count(uint32_t code, unsigned colour) {
  unsigned found = 0;
  for (unsigned place = 0; place < PLACES; place++) found += digit(code, place) == colour;
  return found;
}

int main(void) {
  uint32_t code = alice(0), guess = bob(0);
  unsigned in_place = 0, anywhere = 0;
  for (unsigned place = 0; place < PLACES; place++) {
    in_place += digit(code, place) == digit(guess, place);
  }
  for (unsigned colour = 0; colour < COLOURS; colour++) {
    unsigned hidden = count(code, colour), guessed = count(guess, colour);
    anywhere += hidden < guessed ? hidden : guessed;
  }
  output_bob(in_place);
  output_bob(anywhere - in_place);
}
