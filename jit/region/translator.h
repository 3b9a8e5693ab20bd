#pragma once

#include <functional>

#include "jit/region/arithmetic.h"
#include "jit/region/loop_plan.h"

namespace quintet::jit {

// Where compiled code finds and leaves the fuel.
inline u32 fuel_offset(const uop::Machine& machine) { return machine.temporaries().end; }

// Turns a region into a Function in one pass over its pieces. Whatever is not as the profile led us
// to expect leaves by a side exit, and the interpreter takes over at that very micro-op.
class Translator {
 public:
  Translator(const Region& region, Host& host, Assumptions assumptions, const Target& target,
             CompiledRegion& result);
  Function& translate();

 private:
  using Op = uop::Op;
  using Slot = Cells::Slot;
  using Action = Exit::Action;
  using Steering = std::array<u8, uop::kMaxLanes>;  // each lane's shift count or index

  struct State {
    Cells cells;
    Value fuel;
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
  // What a Load or Store has just found or left in guest memory.
  struct Recent {
    Address address;
    u32 size;
    Value value;
    uop::Range window;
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
  void translate_terminator(const Op& op);
  void translate_computed(const Op& op, std::span<const Region::Edge> edges);
  void follow(const Region::Edge& edge);
  bool follow_if(Test test, const Region::Edge& edge, float probability);
  bool fork(Test test, float probability, const std::function<void()>& if_holds);
  u32 add_exit(Exit exit, i64 owed);
  u32 exit_along(const Region::Edge& edge);
  u32 exit_at(const Op& op, Exit::Kind kind, Action action);

  // guards.cpp
  void guard(Test leave_if, const Op& op, Action action);
  bool hoist(Test leave_if);
  std::optional<Bound> as_bound(Test leave_if);
  bool tighten(Bound& earlier, const Bound& later);
  int direction_of(Value phi, BlockId checked_in);
  void split_range_check(Value guard);

  // operations.cpp
  void translate_op(const Op& op);
  bool translate_pure(const Op& op);
  Value compute_chunk(const Op& op, Chunk chunk, const Steering& steering);
  Value compute_lane(const Op& op, unsigned lane);
  Value call_by_value(u64 (*function)(u64, u64, u64), u64 selector, Value a, Value b);
  Value fold_group(const Op& op, unsigned group);
  unsigned write_packed(const Op& op, std::span<const Value> lanes);
  bool is_better_by_lanes(const Op& op);
  bool is_known(uop::Operand operand, unsigned lanes);
  std::optional<Steering> steering_of(const Op& op);
  Lane read(uop::Operand operand, unsigned lane = 0);
  Value read(uop::Operand operand, Chunk chunk);
  Value read_as_lanes(Type type, uop::Operand operand, Chunk chunk);
  void escape(const Op& op);

  // memory.cpp; each gives false for what is left to uop::execute.
  bool translate_access(const Op& op);
  Value index_of(const Op& op, u64 largest_allowed);
  std::optional<Address> checked_address(const Op& op, u32 size);
  Value load(Address from, Kind kind, u32 size, const Window& window);
  void store(Address to, Value value, u32 size, const Window& window);
  void remember(const Recent& recent);
  bool translate_buffer_op(const Op& op);
  Address claim(const Op& op, u32 size);

  // bulk.cpp, likewise
  bool translate_fill(const Op& op);
  bool translate_copy(const Op& op);
  bool fill(uop::Range range, Lane element);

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
  Vector<Vector<Arrival>> arrivals_;  // by piece
  Vector<OpenLoop> loops_;
  Vector<u32> enclosing_;  // the loops around the current block, outermost first
  u32 piece_ = 0;
  float frequency_ = 1;
  State state_;

  // These three last for one piece.
  Vector<Bound> bounds_;
  Vector<Recent> recent_;
  // Several ops on one buffer share one check of its limit.
  struct Claim {
    Value start = kNoValue;
    u32 used = 0;
    u32 left = 0;
  } claim_;
};

}  // namespace quintet::jit
