#pragma once

#include <optional>
#include <unordered_map>

#include "jit/ir/builder.h"

// Works out, at the start of a loop, how many of its trips are sure to pass its checks.
namespace quintet::jit {

// A loop with one path round it.
struct SimpleLoop {
  // Gives nothing if the block heads no such loop.
  static std::optional<SimpleLoop> at(const Function& function, BlockId head);

  bool contains(const Inst& inst) const;

  BlockId preheader;
  Vector<BlockId> blocks;  // in order, from the head
  Vector<Value> body;      // the code of all of them
  Vector<Test> exits;      // of its Branches: the loop ends if one holds
};

// A phi's value on the first trip, and on the next.
inline Value first_input(const Function& function, Value phi) {
  return function.phi_inputs[function[phi].number][0];
}
inline Value next_input(const Function& function, Value phi) {
  return function.phi_inputs[function[phi].number][1];
}

// A value is linear if it gains a fixed step on each trip. Arithmetic wraps, so a value may be
// linear only for as long as it stays in a range; each such range limits the trips that can be
// vouched for. The code that this adds goes to the builder's current block, which must be the
// preheader.
class Induction {
 public:
  // A phi that gains `step` on each trip, in a type of 32 or 64 bits.
  struct Counter {
    Value step;
    Type type;
  };

  Induction(Builder& builder, const SimpleLoop& loop);

  const Counter* counter(Value phi) const;
  // What all 64 bits of the value gain on each trip, if it is linear.
  std::optional<Value> exact_step(Value value);
  // The value on the first trip, if it is linear.
  Value initial(Value value);
  // Limits the trips to those on which the test does not hold. False if that cannot be told.
  bool rule_out(Test leave_if);

  // The number of the last trip within all the limits, counting from 0. It is at most 0 if there is
  // none.
  Value last_safe_trip();

 private:
  // From `start`, the value moves by `step` and must not pass `limit`. All are below 2^33 in size.
  struct Limit {
    Value start, step, limit;
  };

  std::optional<Counter> find_counter(Value phi);
  std::optional<Value> step_of(Value value, unsigned bits, unsigned depth);
  std::optional<Value> step_from_operands(const Inst& inst, unsigned bits, unsigned depth);
  Value sign_extended(Value step, unsigned bits);
  bool is_downward(Value step) const { return static_cast<i64>(b_.known(step).value_or(0)) < 0; }
  void add_limit(Limit limit);
  std::optional<i64> least_gain(Value value, Value phi) const;
  bool rule_out_unsteady(Test stay);
  void rule_out_wide(Test stay, Value start, Value step);

  Builder& b_;
  const SimpleLoop& loop_;
  std::unordered_map<Value, Counter> counters_;
  Vector<Limit> limits_;
  Vector<Test> failures_;  // if one holds, not even the first trip is safe
};

}  // namespace quintet::jit
