// Built with -O3 -march=native: the best that the compiler can do for this very machine.

#include "bench/yardsticks.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace quintet::bench {
namespace {

using Answer = std::vector<i64>;

template <typename Values>
Answer bytes_of(const Values& values) {
  const auto* bytes = reinterpret_cast<const u8*>(values.data());
  return {bytes, bytes + std::min(values.size() * sizeof values[0], kMostCompared)};
}

u32 next_random(u32 state) { return state * 0x19660D + 0x3C6EF35F; }

Answer loop_50m() {
  std::vector<u32> region(1'000'000);
  u32 state = 1;
  for (int pass = 0; pass < 50; ++pass) {
    for (u32 i = 0; i < region.size(); ++i) {
      state = next_random(state);
      region[i] = state ^ i;
    }
    benchmark::DoNotOptimize(region.data());
  }
  return bytes_of(region);
}

Answer nested_if_16m() {
  std::vector<u32> region;
  u32 state = 1;
  u32 checksum = 0;
  for (u32 row = 0; row < 4000; ++row) {
    u32 connections = 0;
    for (u32 column = 0; column < 4000; ++column) {
      state = next_random(state);
      const u32 sample = state >> 16 & 1023;
      if (sample < 102) {
        ++connections;
        checksum += column;
      } else {
        checksum ^= sample;
      }
    }
    region.insert(region.end(), {connections, checksum});
  }
  return bytes_of(region);
}

Answer construct_5m() {
  constexpr size_t kNeurons = 50'000;
  std::vector<u8> region(16 * kNeurons);
  u32 voltage = 0xFFDF'8000;
  u32 key = 0;
  for (int pass = 0; pass < 100; ++pass) {
    for (u32 i = 0; i < kNeurons; ++i) {
      const u32 gain = 37 + i;
      voltage = 3 * voltage + gain;
      u8* const neuron = &region[16 * i];
      store_unaligned(neuron, voltage);
      store_unaligned(neuron + 4, ++key);
      store_unaligned(neuron + 8, static_cast<u16>(i));
      store_unaligned(neuron + 10, gain);
      store_unaligned(neuron + 14, u16{20});
    }
    benchmark::DoNotOptimize(region.data());
  }
  return bytes_of(region);
}

// In doubles. g++ keeps a vector that is wider than the host's in memory, at ten times the cost.
#if defined(__AVX512F__)
constexpr size_t kHostLanes = 8;
#elif defined(__AVX__)
constexpr size_t kHostLanes = 4;
#else
constexpr size_t kHostLanes = 2;
#endif

Answer saxpy_dot() {
  constexpr size_t kLength = 4096;
  constexpr size_t kVectors = kLength / kHostLanes;
  constexpr size_t kSums = 8;  // as many as the program has lanes
  using Lanes [[gnu::vector_size(8 * kHostLanes)]] = double;
  Lanes x[kVectors];
  Lanes y[kVectors];
  for (size_t i = 0; i < kLength; ++i) {
    x[i / kHostLanes][i % kHostLanes] = static_cast<double>(i) / kLength;
    y[i / kHostLanes][i % kHostLanes] = 1 - static_cast<double>(i) / kLength;
  }
  Lanes dot[kSums / kHostLanes]{};
  double scale = 0.75;
  for (int pass = 0; pass < 50'000; ++pass) {
    for (size_t i = 0; i < kVectors; i += std::size(dot)) {
      for (size_t part = 0; part < std::size(dot); ++part) {
        const Lanes term = x[i + part] * scale;
        y[i + part] += term;
        dot[part] += term * y[i + part];
      }
    }
    scale *= -0.99999;
  }
  double total = 0;
  for (size_t i = 0; i < kSums; ++i) total += dot[i / kHostLanes][i % kHostLanes];
  return bytes_of(std::array{total, y[kVectors - 1][kHostLanes - 1]});
}

Answer mandelbrot() {
  u64 inside = 0;
  u64 hash = 0;
  for (int row = 400; row > 0; --row) {
    for (int column = 600; column > 0; --column) {
      const double c_real = column * 0.005 - 2;
      const double c_imaginary = row * 0.005 - 1;
      double real = 0;
      double imaginary = 0;
      int steps_left = 256;
      while (steps_left > 0 && real * real + imaginary * imaginary - 4 <= 0) {
        const double product = real * imaginary;
        real = real * real - imaginary * imaginary + c_real;
        imaginary = product + product + c_imaginary;
        --steps_left;
      }
      inside += steps_left == 0 ? 1 : 0;
      hash = 31 * hash + steps_left;
    }
  }
  return bytes_of(std::array{inside, hash});
}

Answer sieve_collatz() {
  std::vector<u8> crossed_in(1'000'000);
  i64 primes = 0;
  for (u8 pass = 5; pass > 0; --pass) {
    for (size_t number = 2; number < crossed_in.size(); ++number) {
      if (crossed_in[number] == pass) continue;
      ++primes;
      u8* const marks = crossed_in.data();
      for (size_t multiple = 2 * number; multiple < 1'000'000; multiple += number)
        marks[multiple] = pass;
    }
  }
  i64 steps = 0;
  i64 longest = 0;
  for (i64 start = 150'000; start > 0; --start) {
    i64 length = 0;
    for (i64 value = start; value != 1; ++length)
      value = (value & 1) == 0 ? value >> 1 : 3 * value + 1;
    steps += length;
    longest = std::max(longest, length);
  }
  return bytes_of(std::array{primes, steps, longest});
}

Answer calls() {
  u64 state = 1;
  u64 hash = 0;
  for (int round = 0; round < 1'500'000; ++round) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    for (u64 number : {state >> 40, state >> 50}) {
      u64 text = 0;
      for (int digit = 0; digit < 8; ++digit, number /= 10) text = text << 8 | ('0' + number % 10);
      constexpr u64 kFactors[] = {31, 33, 37};
      const u64 choice = text >> 56 & 3;
      hash = choice < 3 ? hash * kFactors[choice] + text : hash ^ text;
    }
  }
  return bytes_of(std::array{hash});
}

Answer gcd_sum() {
  i32 sum = 0;
  for (i32 first = 1; first <= 1800; ++first) {
    for (i32 second = 1; second <= 1800; ++second) {
      i32 a = first;
      for (i32 b = second; a != b;) {
        if (a > b) {
          a -= b;
        } else {
          b -= a;
        }
      }
      sum += a;
    }
  }
  return {sum};
}

Answer insertion_sort() {
  std::array<i32, 200> cells{};
  u32 seed = 12345;
  u32 checksum = 0;
  for (int round = 0; round < 8000; ++round) {
    std::generate(cells.begin(), cells.end(),
                  [&] { return static_cast<i32>(seed = 5 * seed + 59); });
    for (size_t sorted = 1; sorted < cells.size(); ++sorted) {
      const i32 key = cells[sorted];
      size_t gap = sorted;
      for (; gap > 0 && cells[gap - 1] > key; --gap) cells[gap] = cells[gap - 1];
      cells[gap] = key;
    }
    checksum = std::accumulate(cells.begin(), cells.end(), checksum,
                               [](u32 sum, i32 cell) { return 3 * sum + cell; });
  }
  return {static_cast<i32>(seed), static_cast<i32>(checksum)};
}

Answer arith_branch() {
  u16 state = 0xACE1;
  std::array<u16, 3> totals{};
  for (u16 rounds_left = 500; rounds_left != 0; --rounds_left) {
    for (u32 step = 0; step < 0x10000; ++step) {
      state = state * 0x6255U + 0x3619;
      switch (state / 7 % 3) {
        case 0: totals[0] = 3 * totals[0] + state; break;
        case 1: totals[1] = totals[1] - totals[0] + 1; break;
        default: totals[2] += state % rounds_left;
      }
    }
    state += totals[1];
  }
  return {state, totals[0], totals[1], totals[2]};
}

constexpr Yardstick kYardsticks[] = {
    {"dsg/loop_50m", 0, loop_50m},
    {"dsg/nested_if_16m", 0, nested_if_16m},
    {"dsg/construct_5m", 0, construct_5m},
    {"ksasm/saxpy_dot", 512, saxpy_dot},
    {"ksasm/mandelbrot", 512, mandelbrot},
    {"ksasm/sieve_collatz", 512, sieve_collatz},
    {"ksasm/calls", 512, calls},
    {"pru/gcd_sum", 1, gcd_sum},
    {"pru/insertion_sort", 202, insertion_sort},
    {"psc/arith_branch", 0, arith_branch},
};

}  // namespace

std::span<const Yardstick> yardsticks() { return kYardsticks; }

}  // namespace quintet::bench
