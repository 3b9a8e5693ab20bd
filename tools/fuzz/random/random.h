#pragma once

#include <initializer_list>
#include <iterator>

#include "support/types.h"

namespace quintet::fuzz {

// Folds a value into a hash.
constexpr u64 mix(u64 hash, u64 value) {
  u64 bits = (hash ^ value) + 0x9E37'79B9'7F4A'7C15;
  bits = (bits ^ bits >> 30) * 0xBF58'476D'1CE4'E5B9;
  bits = (bits ^ bits >> 27) * 0x94D0'49BB'1331'11EB;
  return bits ^ bits >> 31;
}

// Bytes that are zero, and so their number, leave no mark on the hash.
u64 mix_bytes(u64 hash, Bytes bytes, u64 address = 0);

// Random choices that are the same on every platform.
//
// Compilers evaluate arguments and operands in different orders, so an expression must not draw
// twice, except between braces.
class Random {
 public:
  explicit Random(u64 seed) : seed_(mix(0, seed)) {}

  u64 bits() { return mix(seed_, ++draws_ << 20); }
  u32 below(u64 bound) { return static_cast<u32>((bits() >> 32) * bound >> 32); }
  u32 between(u32 lowest, u32 highest) { return lowest + below(highest - lowest + u64{1}); }
  bool percent(u32 chance) { return below(100) < chance; }
  // From 0 to `highest`, with each order of magnitude about as likely as the next.
  u32 skewed(u32 highest);

  template <typename T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }
  template <typename Range>
  const auto& pick(const Range& choices) {
    return choices[below(std::size(choices))];
  }

  // Values that arithmetic tends to get wrong, with ordinary ones among them.
  u64 integer(unsigned width);
  u64 real_bits();

 private:
  u64 seed_;
  u64 draws_ = 0;
};

// Weighted alternatives. Each program draws its own weights, with many at zero: a fault that needs
// three things to meet shows sooner among a few kinds of instruction than among all of them.
template <typename T>
class Menu {
 public:
  struct Dish {
    T value;
    u32 weight;
  };

  Menu(Random& random, std::initializer_list<Dish> dishes, u32 percent_kept = 60) {
    for (const Dish& dish : dishes) offer(random, dish.value, dish.weight, percent_kept);
  }
  // The first one offered is always kept.
  void offer(Random& random, T value, u32 weight, u32 percent_kept) {
    if (count_ != 0 && !random.percent(percent_kept)) return;
    total_ += weight * random.one_of({1, 1, 2, 4});
    dishes_[count_++] = {value, total_};
  }
  T choose(Random& random) const {
    const u32 roll = random.below(total_);
    size_t index = 0;
    while (dishes_[index].weight <= roll) ++index;
    return dishes_[index].value;
  }

 private:
  static constexpr size_t kMostDishes = 64;

  Dish dishes_[kMostDishes]{};  // with running totals for weights
  size_t count_ = 0;
  u32 total_ = 0;
};

}  // namespace quintet::fuzz
