#pragma once

#include <functional>

#include "jit/region/arithmetic.h"
#include "jit/region/last_uses.h"
#include "jit/region/loop_plan.h"

namespace quintet::jit {

// Turns a region into a Function in one pass over its pieces. Whatever is not as the profile led us
// to expect leaves by a side exit, and the interpreter takes over at that very micro-op.
class Translator {
 public:
  Translator(const Region& region, Host& host, const Target& target, CompiledRegion& result);
  Function& translate();

 private:
  using Op = uop::Op;
  using Slot = Cells::Slot;
  using Reason = Exit::Reason;
  using Edge = Region::Edge;
  using Steering = std::array<u64, uop::kMaxLanes>;   // each lane's shift count, index or group
  using Results = std::array<Value, uop::kMaxLanes>;  // by the first lane of each chunk

  // What a Load or Store has just found or left in guest memory.
  struct Recent {
    Address address;
    u32 size;
    Value value;
    uop::Range window;
    bool is_store;
    friend bool operator==(const Recent&, const Recent&) = default;
  };
  struct State {
    Cells cells;
    Value fuel;
    Vector<Recent> recent;
  };
  // A block that will jump to a piece, left open until all the others that do are known.
  struct Arrival {
    BlockId block;
    float frequency;
    State state;
  };
  // A guard that leaves if `index` is `limit` or more, where no trip of the loop changes the limit.
  struct Bound {
    Value index;
    Value limit;
    Type type;
    Value guard = kNoValue;
  };
  // The indices that an access may have, first to last.
  struct Span {
    i64 first;
    i64 last;
  };
  // A pointer or index of a type, as a value plus a constant.
  struct Sum {
    Value root;
    u64 offset;
    Type type;
  };
  // A guard that keeps `index` within a span, by way of `distance`, which is index - first.
  struct RangeCheck {
    Sum pointer;
    Value index;
    Span span;
    Value distance;
    Value guard;
    u32 piece;
  };
  struct OpenLoop {
    BlockId preheader = kNoBlock;
    BlockId head = kNoBlock;
    Vector<Slot> slots;  // at the head: first the phis, then what the loop leaves alone
    size_t phi_count = 0;
    Value fuel = kNoValue;
    u32 early_exit = 0;  // for checks that are moved to the preheader
  };

  // joins.cpp
  void merge(Vector<Arrival>& arrivals, float frequency);
  void open_loop(u32 index);
  void close_loop(u32 index);
  void feed_loop(OpenLoop& loop, u32 head);
  void enter_loops_around(u32 loop);
  bool has_no_odd_nan(Value value) const;

  // control.cpp
  void translate_piece(u32 index);
  void retire_cells();
  void mark_unaliased_stores();
  void translate_terminator(const Op& op);
  void follow(const Edge& edge);
  bool follow_if(Test test, const Edge& edge, float probability);
  bool fork(Test test, float probability, const std::function<void()>& if_holds);
  void either(Test test, float probability, const std::function<void()>& if_holds,
              const std::function<void()>& otherwise);
  u32 add_exit(Exit exit, i64 owed, Value link = kNoValue);
  u32 exit_along(const Edge& edge);
  u32 exit_at(const Op& op, Exit::Kind kind, Reason reason);

  // computed_jumps.cpp
  void translate_computed(const Op& op, std::span<const Edge> edges);
  Value checked_offset(const Op& op);
  void jump_by_lookup(const Op& op, Reason reason);

  // guards.cpp
  void guard(Test leave_if, const Op& op, Reason reason);
  bool hoist(Test leave_if);
  std::optional<Bound> as_bound(Test leave_if);
  bool tighten(Bound& earlier, const Bound& later);
  int direction_of(Value phi, BlockId checked_in);
  void split_range_check(Value guard);

  // operations.cpp
  void translate_op(const Op& op);
  void translate_by_lanes(const Op& op);
  Value compute_lane(const Op& op, unsigned lane);
  Value convert_lane(const Op& op, Lane source);
  Value permuted_lane(const Op& op, unsigned lane);
  Value fold_group(const Op& op, const Steering& groups, unsigned group);
  unsigned write_packed(const Op& op, std::span<const Value> lanes);
  Lane read(uop::Operand operand, unsigned lane = 0);
  Value read(uop::Operand operand, Chunk chunk);

  // vectors.cpp; each gives false or kNoValue for what is left to single lanes.
  bool translate_as_vectors(const Op& op);
  bool is_better_by_lanes(const Op& op);
  bool is_known(uop::Operand operand, unsigned lanes);
  std::optional<Steering> steering_of(const Op& op);
  Value read_as_lanes(const Op& op, Type type, uop::Operand operand, Chunk chunk);
  Value to_integers(const Op& op, Type type, Value reals, unsigned lanes);
  Value compute_chunk(const Op& op, const Chunks& chunks, Chunk chunk);
  Value shift_chunk(const Op& op, Chunk chunk);
  Value divide_chunk(const Op& op, Chunk chunk);
  Value permute_chunk(const Op& op, const Chunks& chunks, Chunk chunk);
  Value gather_chunk(const Op& op, const Chunks& chunks, Chunk chunk);
  Value reduce_chunk(const Op& op, const Chunks& chunks, Chunk chunk);

  // calls.cpp
  CallSite& add_call(const Op& op, std::string_view reason);
  void count_call(const Op& op, std::string_view reason);
  Value call_math(const Op& op, Value a, Value b);
  Value call_by_value(const Op& op, Value a, Value b);
  void call_kernel(const Op& op);
  void call_guest(const Op& op);
  void call_guest_if(const Op& op);
  void call_execute(const Op& op);
  void prepare_for_call(const Op& op, uop::Effects effects);

  // addresses.cpp
  Vector<Span> spans_of(const Op& op) const;
  Value index_of(const Op& op, i64 last);
  Test is_outside(Value index, Span span);
  Sum as_sum(Lane pointer) const;
  std::optional<Address> share_check(const Op& op, Sum pointer, Span span);
  Address checked_address(const Op& op, std::span<const Span> spans);
  void check_shadow(const Op& op, Address address);

  // memory.cpp
  void translate_access(const Op& op);
  void move_at(const Op& op, Address address);
  Value load(Address from, Kind kind, u32 size, const Window& window);
  void store(Address to, Value value, u32 size, const Window& window);
  void remember(const Recent& recent);
  void forget_overwritten(const Op& op);
  bool follows_narrow_stores(const Op& op, Address from) const;
  void translate_cell_array(const Op& op);

  // buffers.cpp and bulk.cpp; each gives false for what is left to uop::execute.
  bool translate_buffer_op(const Op& op);
  Address claim(const Op& op, u32 size);
  bool translate_long_put(const Op& op);
  bool translate_copy_bytes(const Op& op);
  bool translate_fill(const Op& op);
  bool translate_copy(const Op& op);
  bool fill(uop::Range range, Lane element);

  Value pointer_to(const void* host_address) {
    return b_.integer(reinterpret_cast<u64>(host_address));
  }
  uop::Location location_of(const Op& op) const {
    return piece().node->block.steps[op.step].location;
  }
  const Region::Piece& piece() const { return region_.pieces[piece_]; }
  Cells& cells() { return state_.cells; }

  const Region& region_;
  Host& host_;
  uop::Machine& machine_;
  Assumptions assumptions_;
  const Target& target_;
  CompiledRegion& result_;
  Footprints footprints_;
  Builder b_;
  Arithmetic arithmetic_{b_, target_};
  VectorOps vectors_{b_, target_.cpu};
  Vector<Vector<Arrival>> arrivals_;  // by piece
  Vector<OpenLoop> loops_;
  Vector<u32> enclosing_;  // the loops around the current block, outermost first
  u32 piece_ = 0;
  float frequency_ = 1;
  State state_;

  Vector<RangeCheck> range_checks_;
  RangeSet indexed_reads_;  // all that a Load with an index may reach
  LastUses last_uses_;

  // These two last for one piece.
  Vector<Bound> bounds_;
  // Several ops on one buffer share one check of its limit.
  struct Claim {
    Value start = kNoValue;
    u32 used = 0;
    u32 left = 0;
  } claim_;
};

}  // namespace quintet::jit
