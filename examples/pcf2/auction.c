// A sealed-bid auction. The highest bid wins, the earliest in a tie, and pays the second price.
//
// Each party brings BIDS bids of 16 bits; Alice's are numbered first. Both learn the winner's
// number and the price, and no other bid.
#include <pcf.h>

#ifndef BIDS
#define BIDS 4
#endif

int main(void) {
  uint16_t bids[2][BIDS];
  alice_object(bids[0], 0);
  bob_object(bids[1], 0);

  unsigned winner = 0;
  uint16_t highest = 0, price = 0;
  for (unsigned i = 0; i < 2 * BIDS; i++) {
    uint16_t bid = bids[i / BIDS][i % BIDS];
    if (bid > highest) {
      price = highest;
      highest = bid;
      winner = i;
    } else if (bid > price) {
      price = bid;
    }
  }
  output_both(winner);
  output_both(price);
}
