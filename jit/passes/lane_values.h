#pragma once

#include <functional>
#include <optional>

#include "jit/ir/vector_ops.h"

namespace quintet::jit {

// Computes a pure op for several trips of a loop at once. An Int becomes a vector of its low
// `lane_bytes` on each trip; a Real or a vector becomes a wider one, trip after trip.
class LaneValues {
 public:
  // `vector_of` gives the vector for an operand, or kNoValue if there is none.
  LaneValues(Builder& builder, const Cpu& cpu, unsigned trips, unsigned lane_bytes,
             std::function<Value(Value)> vector_of)
      : b_(builder),
        cpu_(cpu),
        vectors_(builder, cpu),
        trips_(trips),
        lane_(unsigned_type(lane_bytes)),
        of_(std::move(vector_of)) {}

  // These give kNoValue for what cannot be done.
  Value compute(const Inst& inst);
  // Of a value that is the same on every trip.
  Value repeated(Value value);
  // The type in which lanes are the numbers that both values are when read `as` that type.
  std::optional<Type> exact_lane(Type as, Value a, Value b) const;

 private:
  // The type in which lanes compare as these whole values do in the test's.
  std::optional<Type> comparable(Test test) const;
  std::optional<Type> signed_lane() const;
  bool is_exact(Value value, Type as, Type lane) const;
  Value compute_integer(const Inst& inst);
  Value shift_right(const Inst& inst);
  Value rotate(const Inst& inst);
  Value extend(Type type, Value lanes);
  Value truth(Test test);
  Value failure_mask(Test test);
  Value select(const Inst& inst);
  Value compute_wider(const Inst& inst);

  Builder& b_;
  Cpu cpu_;
  VectorOps vectors_;
  unsigned trips_;
  Type lane_;
  std::function<Value(Value)> of_;
};

}  // namespace quintet::jit
