#pragma once

#include <chrono>
#include <ctime>

namespace quintet {

// A steady clock that ticks only every few milliseconds, and in return is read in a few
// nanoseconds.
struct CoarseClock {
  using Time = std::chrono::nanoseconds;

  static Time now() {
    timespec time{};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &time);
    return std::chrono::seconds(time.tv_sec) + Time(time.tv_nsec);
  }
};

}  // namespace quintet
