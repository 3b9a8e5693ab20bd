#include "jit/passes/fast_loop.h"

#include <algorithm>
#include <bit>

namespace quintet::jit {
namespace {

// What is left for the checked loop: a trip to set what the copy leaves out, and the one that ends
// it.
constexpr float kTripsAtTheEnd = 2;
constexpr float kShareSkipped = 1.0F / 16;

}  // namespace

FastLoop::FastLoop(Builder& builder, const CountedLoop& loop, unsigned trips_per_lap)
    : b_(builder),
      loop_(loop),
      trips_per_lap_(trips_per_lap),
      entries_(builder.function().blocks[loop.shape.preheader].frequency) {
  b_.set_preheaders({});
  b_.enter(loop.shape.preheader);
  trips_ = b_.binary_with(Opcode::And, Type::U64, loop.last_safe_trip, ~u64{trips_per_lap - 1});
  // Its frequency is that of the trips, not the laps, so that it has the first pick of registers.
  setup_ = b_.add_block(entries_);
  body_ = b_.add_block(b_.function().blocks[loop.shape.blocks.front()].frequency);
  Vector<Block>& blocks = b_.function().blocks;
  blocks[setup_].dominator = loop.shape.preheader;
  blocks[setup_].depth = blocks[loop.shape.preheader].depth + 1;
  blocks[body_].heads_loop = true;
  b_.enter(setup_);
  b_.jump(body_);
  b_.enter(body_);
  b_.set_preheaders({&setup_, 1});
  trips_done_ = add_phi(b_.integer(0));
}

Value FastLoop::add_phi(Value first) {
  const Value phi = b_.phi(body_, b_[first].kind);
  b_.add_input(phi, first);
  return phi;
}

Value FastLoop::offset_for(Value stride) {
  const auto found = std::ranges::find(offsets_, stride, &std::pair<Value, Value>::first);
  return found != offsets_.end() ? found->second
                                 : offsets_.emplace_back(stride, add_phi(b_.integer(0))).second;
}

Address FastLoop::address(Value access, unsigned trip) {
  const CountedLoop::Stream& stream = loop_.streams.at(access);
  const auto displacement = static_cast<i32>(b_[access].number);
  const std::optional<u64> stride = b_.known(stream.stride);
  if (stride == 0) return {stream.start, displacement};
  const i64 ahead = displacement + static_cast<i64>(stride.value_or(0) * trip);
  if (!stride || ahead != static_cast<i32>(ahead)) {
    const Value start = b_.binary(Opcode::Add, Type::U64, stream.start,
                                  b_.binary_with(Opcode::Mul, Type::U64, stream.stride, trip));
    return {start, displacement, offset_for(stream.stride)};
  }
  if (std::has_single_bit(*stride) && *stride <= 8)
    return {stream.start, static_cast<i32>(ahead), trips_done_, static_cast<u8>(*stride)};
  return {stream.start, static_cast<i32>(ahead), offset_for(stream.stride)};
}

void FastLoop::close() {
  const auto advance = [&](Value phi, Value stride) {
    const Value next = b_.binary(Opcode::Add, Type::U64, phi,
                                 b_.binary_with(Opcode::Mul, Type::U64, stride, trips_per_lap_));
    b_.add_input(phi, next);
    return next;
  };
  Test goes_on{Cond::Ne, Type::U64, advance(trips_done_, b_.integer(1)), trips_};
  for (const auto& [stride, offset] : offsets_) {
    const Value next = advance(offset, stride);
    // If an offset can end the loop, the count of trips may not be needed at all.
    const auto size = static_cast<i64>(b_.known(stride).value_or(0));
    if (size != 0 && size == static_cast<i16>(size))
      goes_on = {Cond::Ne, Type::U64, next, b_.binary(Opcode::Mul, Type::U64, trips_, stride)};
  }
  const BlockId again = b_.add_block(b_.function().blocks[body_].frequency);
  const BlockId done = b_.add_block(entries_);
  b_.branch(goes_on, again, done);
  b_.enter(again);
  b_.jump(body_);
  b_.set_preheaders({});
  b_.enter(done);
}

CountedLoop FastLoop::connect(std::unordered_map<Value, Value> results) {
  const BlockId head = loop_.shape.blocks.front();
  const Vector<Value> phis = b_.function().blocks[head].phis;
  for (const auto& phi : phis) {
    const auto counter = loop_.counters.find(phi);
    if (counter == loop_.counters.end()) continue;
    const Type type = counter->second.type;
    results[phi] = b_.binary(Opcode::Add, type, first_input(b_.function(), phi),
                             b_.binary(Opcode::Mul, type, trips_, counter->second.step));
  }
  const BlockId join = b_.add_block(entries_);
  b_.jump(join);

  b_.enter(loop_.shape.preheader);
  Value safe = loop_.last_safe_trip;
  for (const Test& test : skips_) safe = b_.select(test, b_.integer(0), safe);
  const BlockId skip = b_.add_block(entries_ * kShareSkipped);
  b_.branch({Cond::Lt, Type::I64, safe, b_.integer(trips_per_lap_)}, skip, setup_);
  b_.enter(skip);
  b_.jump(join);

  b_.enter(join);
  const auto joined = [&](Value after_copy, Value if_skipped) {
    const Value phi = b_.phi(join, b_[after_copy].kind, b_[after_copy].ones | b_[if_skipped].ones);
    b_.add_input(phi, after_copy);
    b_.add_input(phi, if_skipped);
    return phi;
  };
  // A phi that no trip reads keeps its old value, which the next trip replaces before any exit.
  for (const Value phi : phis) {
    if (!results.contains(phi)) continue;
    const Value first = joined(results[phi], first_input(b_.function(), phi));
    b_.function().phi_inputs[b_[phi].number].front() = first;
  }
  CountedLoop rest = rest_from(join, joined(trips_, b_.integer(0)));
  b_.jump(head);
  Vector<Block>& blocks = b_.function().blocks;
  blocks[head].predecessors.front() = join;
  blocks[head].predecessors.pop_back();

  const float share = std::min(
      entries_ * (kTripsAtTheEnd + static_cast<float>(trips_per_lap_) / 2) / blocks[head].frequency,
      1.0F);
  for (const BlockId id : loop_.shape.blocks) blocks[id].frequency *= share;
  return rest;
}

CountedLoop FastLoop::rest_from(BlockId preheader, Value trips_done) {
  CountedLoop rest = loop_;
  rest.shape.preheader = preheader;
  rest.last_safe_trip = b_.binary(Opcode::Sub, Type::U64, loop_.last_safe_trip, trips_done);
  for (const Value access : loop_.body) {
    const auto found = rest.streams.find(access);
    if (found == rest.streams.end()) continue;
    CountedLoop::Stream& stream = found->second;
    stream.start = b_.binary(Opcode::Add, Type::U64, stream.start,
                             b_.binary(Opcode::Mul, Type::U64, trips_done, stream.stride));
  }
  return rest;
}

void FastLoop::abandon() {
  for (const BlockId id : {setup_, body_}) {
    Block& block = b_.function().blocks[id];
    block = {.dominator = block.dominator, .depth = block.depth};
  }
}

}  // namespace quintet::jit
