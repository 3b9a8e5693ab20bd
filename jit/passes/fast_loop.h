#pragma once

#include "jit/passes/induction.h"
#include "support/cpu.h"

// The copy of a counted loop that runs the trips which are known to be safe.
namespace quintet::jit {

// What is known of a counted loop.
struct CountedLoop {
  // A Load or Store whose address is `start` on the first trip, and gains `stride` on each.
  struct Stream {
    Value start;
    Value stride;
  };

  SimpleLoop shape;
  Vector<Value> body;  // without the guards that cannot fail
  // The phis that a trip reads. The others are only there for the exits.
  Vector<Value> live_phis;
  std::unordered_map<Value, Induction::Counter> counters;
  std::unordered_map<Value, Stream> streams;
  Value last_safe_trip = kNoValue;
};

// The bytes of a Load or Store.
inline unsigned size_moved(const Function& function, const Inst& access) {
  const Kind kind = access.opcode == Opcode::Store ? function[access.args[2]].kind : access.kind;
  return kind == Kind::Int ? size_of(access.type) : size_of(kind);
}

// The blocks and counters of the copy, which does `trips_per_lap` trips each time round.
class FastLoop {
 public:
  // Moves the builder to the copy's body.
  FastLoop(Builder& builder, const CountedLoop& loop, unsigned trips_per_lap);

  // How many trips the copy makes, if it is entered.
  Value trips() const { return trips_; }
  // A phi with this first value. Give it its next one with Builder::add_input.
  Value add_phi(Value first);
  // The address of a stream's access on one of the lap's trips.
  Address address(Value access, unsigned trip);
  // Adds a reason, which holds or not in the preheader, not to enter the copy.
  void skip_if(Test test) { skips_.push_back(test); }

  // Ends the body, and moves the builder to the block after it.
  void close();
  // Puts the copy in front of the loop, which goes on with these values for its live phis. Gives
  // what is known of the loop from there on.
  CountedLoop connect(std::unordered_map<Value, Value> results);
  // Leaves the function as if the copy had never been started.
  void abandon();

 private:
  Value offset_for(Value stride);
  CountedLoop rest_from(BlockId preheader, Value trips_done);

  Builder& b_;
  const CountedLoop& loop_;
  unsigned trips_per_lap_;
  float entries_;
  BlockId setup_, body_;
  Value trips_;  // in all; a multiple of trips_per_lap_
  Value trips_done_;
  Vector<std::pair<Value, Value>> offsets_;  // a stride, and a phi that is trips_done_ times it
  Vector<Test> skips_;
};

// Builds and connects a copy that works on several trips side by side. False if it cannot.
bool add_vector_loop(Builder& builder, const CountedLoop& loop, const Cpu& cpu,
                     float expected_trips);

}  // namespace quintet::jit
