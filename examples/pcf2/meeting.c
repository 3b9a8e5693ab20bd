// Finds the first hour that both have free, and shows neither the other's diary.
//
// Bit n of an input says that hour n of the day is free. Both get the hour, or 24 if none is.
#include <pcf.h>

int main(void) {
  uint32_t both_free = alice(0) & bob(0);
  unsigned hour = 0;
  while (hour < 24 && !(both_free >> hour & 1)) hour++;
  output_both(hour);
}
