// Loop versioning. Where a loop's checks are on values that move by fixed steps, the number of
// trips that will pass them all is computed beforehand: one check of the fuel and one of each
// range. All but the last of those trips run in a copy of the loop with no checks, which is
// unrolled or vectorised. The loop itself does the rest, and so takes any exit with the exact
// state. The copy therefore drops whatever is computed only for the exits.

#include <algorithm>

#include "jit/passes/fast_loop.h"
#include "jit/passes/passes.h"

namespace quintet::jit {
namespace {

// With fewer, working out the number costs more than the checks.
constexpr float kFewestTrips = 7;
constexpr size_t kLongestBody = 400;
constexpr size_t kLongestUnrolledBody = 64;
constexpr unsigned kMostUnrolled = 4;
// Unrolling leaves more trips to the checked loop, so a lap is at most this share of them all.
constexpr float kFewestLaps = 12;

class Versioner {
 public:
  Versioner(Builder& builder, SimpleLoop shape) : b_(builder), loop_{std::move(shape)} {}

  // False if the loop is not counted.
  bool analyse() {
    const SimpleLoop& shape = loop_.shape;
    b_.set_preheaders({});
    b_.enter(shape.preheader);
    Induction induction(b_, shape);
    if (!std::ranges::all_of(shape.exits, [&](Test test) { return induction.rule_out(test); }))
      return false;
    for (const Value value : shape.body) {
      const Inst inst = b_[value];
      if (inst.opcode == Opcode::Call) return false;
      if (inst.opcode == Opcode::Guard && induction.rule_out(inst.test())) continue;
      if (inst.opcode == Opcode::Load || inst.opcode == Opcode::Store)
        find_stream(induction, value);
      loop_.body.push_back(value);
    }
    for (const Value phi : phis()) {
      if (const Induction::Counter* counter = induction.counter(phi))
        loop_.counters.emplace(phi, *counter);
    }
    loop_.last_safe_trip = induction.last_safe_trip();
    drop_needless_nan_guards();
    drop_stores_for_exits();
    const Vector<u8> is_read = find_reads(true);
    std::ranges::copy_if(phis(), std::back_inserter(loop_.live_phis),
                         [&](Value phi) { return is_read[phi] != 0; });
    return !b_.known(loop_.last_safe_trip);
  }

  const CountedLoop& loop() const { return loop_; }

  void add_scalar_loop(float expected_trips) {
    unsigned copies = b_.may(Optimisation::Unrolling) ? kMostUnrolled : 1;
    while (copies > 1 && (copies * loop_.body.size() > kLongestUnrolledBody ||
                          static_cast<float>(copies) * kFewestLaps > expected_trips)) {
      copies /= 2;
    }
    FastLoop fast(b_, loop_, copies);
    std::unordered_map<Value, Value> laps;  // the phis of the copy
    for (const Value phi : loop_.live_phis) {
      laps[phi] = copies_[phi] = fast.add_phi(first_input(b_.function(), phi));
      b_.function()[laps[phi]].ones = b_[phi].ones;
    }
    std::unordered_map<Value, Value> next;
    for (unsigned trip = 0; trip < copies; ++trip) {
      for (const Value value : loop_.body) copy(fast, value, trip);
      for (const Value phi : loop_.live_phis) {
        const auto counter = loop_.counters.find(phi);
        next[phi] = counter == loop_.counters.end() ? copy_of(next_input(b_.function(), phi))
                                                    : stepped(laps[phi], counter->second, trip + 1);
      }
      for (const Value phi : loop_.live_phis) copies_[phi] = next[phi];
    }
    for (const Value phi : loop_.live_phis) b_.add_input(laps[phi], next[phi]);
    fast.close();
    std::erase_if(next, [&](const auto& entry) { return loop_.counters.contains(entry.first); });
    fast.connect(std::move(next));
  }

 private:
  Vector<Value> phis() const { return b_.function().blocks[loop_.shape.blocks.front()].phis; }

  void find_stream(Induction& induction, Value access) {
    const Inst inst = b_[access];
    const Value index = inst.args[1] != kNoValue ? inst.args[1] : b_.integer(0);
    const std::optional<Value> index_step = induction.exact_step(index);
    const std::optional<Value> base_step =
        index_step ? induction.exact_step(inst.args[0]) : std::nullopt;
    if (!base_step) return;
    const auto sum = [&](Value base, Value scaled) {
      return b_.binary(Opcode::Add, Type::U64, base,
                       b_.binary_with(Opcode::Mul, Type::U64, scaled, inst.scale));
    };
    const Value base = induction.initial(inst.args[0]);
    const Value start = sum(base, induction.initial(index));
    loop_.streams[access] = {start, sum(*base_step, *index_step)};
  }

  // The copy need not store a cell that nothing in it loads, if it has no exit that could show
  // that.
  void drop_stores_for_exits() {
    const Function& function = b_.function();
    Vector<Value> loads;
    for (const Value value : loop_.body) {
      const Inst& inst = function[value];
      if (inst.opcode == Opcode::Guard) return;
      if (inst.opcode == Opcode::Load && inst.args[0] == b_.base() && inst.args[1] == kNoValue)
        loads.push_back(value);
    }
    std::erase_if(loop_.body, [&](Value value) {
      const Inst& store = function[value];
      return store.unaliased && std::ranges::none_of(loads, [&](Value load) {
               return function[load].number < store.number + size_moved(function, store) &&
                      store.number < function[load].number + size_moved(function, function[load]);
             });
    });
  }

  // Whether the loop reads each value. With `by_exits`, what only an exit writes counts too.
  Vector<u8> find_reads(bool by_exits) const {
    const Function& function = b_.function();
    Vector<u8> is_read(function.insts.size());
    const auto read = [&](Value value) { is_read[value] = 1; };
    for (const Value phi : phis()) read(next_input(function, phi));
    for (const Value value : loop_.body) {
      function.for_each_use(function[value], read,
                            [&](Value written) { is_read[written] |= by_exits ? 1 : 0; });
    }
    return is_read;
  }

  // A guard that keeps odd NaNs out of a phi is needless if nothing reads the phi, not even the
  // exit of another kind of guard.
  void drop_needless_nan_guards() {
    const Function& function = b_.function();
    const Vector<u8> is_read = find_reads(false);
    const Vector<Value> all = phis();
    const auto is_needless = [&](const Inst& guard) {
      const auto feeds = [&](Value phi) { return next_input(function, phi) == guard.args[0]; };
      return guard.cond == Cond::Unordered && guard.args[0] == guard.args[1] &&
             std::ranges::any_of(all, feeds) &&
             std::ranges::none_of(all, [&](Value phi) { return feeds(phi) && is_read[phi] != 0; });
    };
    const auto is_guard = [&](Value value) { return function[value].opcode == Opcode::Guard; };
    if (std::ranges::all_of(loop_.body, [&](Value value) {
          return !is_guard(value) || is_needless(function[value]);
        })) {
      std::erase_if(loop_.body, is_guard);
    }
  }

  Value stepped(Value value, Induction::Counter counter, unsigned trips) {
    return b_.binary(Opcode::Add, counter.type, value,
                     b_.binary_with(Opcode::Mul, counter.type, counter.step, trips));
  }

  Value copy_of(Value value) const {
    return loop_.shape.contains(b_[value]) ? copies_.at(value) : value;
  }

  void copy(FastLoop& fast, Value value, unsigned trip) {
    Inst inst = b_[value];
    for (Value& arg : inst.args) arg = arg == kNoValue ? arg : copy_of(arg);
    if (inst.opcode == Opcode::Guard) {
      SideExit exit = b_.function().exits[inst.number];
      for (SideExit::Write& write : exit.writes) write.value = copy_of(write.value);
      b_.guard(inst.test(), b_.add_exit(std::move(exit)));
      return;
    }
    if (loop_.streams.contains(value)) {
      const Address address = fast.address(value, trip);
      inst.args[0] = address.base;
      inst.args[1] = address.index;
      inst.scale = address.scale;
      inst.number = static_cast<u64>(i64{address.displacement});
    }
    copies_[value] = b_.repeat(inst, inst.args);
  }

  Builder& b_;
  CountedLoop loop_;
  std::unordered_map<Value, Value> copies_;  // for the trip in hand
};

}  // namespace

bool add_fast_loops(Function& function, const Cpu& cpu, Optimisations optimisations,
                    const Checkpoint* checkpoint) {
  const auto trips_of = [](const Function& owner, const SimpleLoop& loop) {
    return owner.blocks[loop.blocks.front()].frequency / owner.blocks[loop.preheader].frequency;
  };
  Vector<SimpleLoop> loops;
  for (BlockId head = 0; head < function.blocks.size(); ++head) {
    std::optional<SimpleLoop> loop = SimpleLoop::at(function, head);
    if (loop && loop->body.size() <= kLongestBody && trips_of(function, *loop) >= kFewestTrips)
      loops.push_back(std::move(*loop));
  }
  if (loops.empty()) return false;

  Builder builder(std::move(function), optimisations, checkpoint);
  for (SimpleLoop& loop : loops) {
    const float trips = trips_of(builder.function(), loop);
    Versioner versioner(builder, std::move(loop));
    if (!versioner.analyse()) continue;
    if (builder.may(Optimisation::Vectorisation) &&
        add_vector_loop(builder, versioner.loop(), cpu, trips))
      continue;
    versioner.add_scalar_loop(trips);
  }
  function = std::move(builder.function());
  return true;
}

}  // namespace quintet::jit
