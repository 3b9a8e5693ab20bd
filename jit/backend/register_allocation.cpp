// Linear-scan intervals, handed out by weight instead of by position, so that an inner loop has the
// first pick wherever it lies. A phi and its inputs are joined into one web where their lives
// allow, which removes the moves between them. A web takes a register that is free for all of its
// life, or else lives in the frame.

#include "jit/backend/register_allocation.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <queue>

#include "jit/backend/liveness.h"

namespace quintet::jit {
namespace {

using Intervals = std::span<const Interval>;

constexpr unsigned kMostRegisters = 32;

// The positions at which one register is taken.
class Occupancy {
 public:
  bool is_free(Intervals intervals) const {
    return words_.empty() ||
           each_word(intervals, [&](u32 at, u64 bits) { return (words_[at] & bits) == 0; });
  }

  void take(Intervals intervals, u32 positions) {
    words_.resize(positions / 64 + 1);
    each_word(intervals, [&](u32 at, u64 bits) {
      words_[at] |= bits;
      return true;
    });
  }

 private:
  template <typename Visit>
  static bool each_word(Intervals intervals, Visit visit) {
    for (const Interval& interval : intervals) {
      u64 bits = ~low_bits(interval.begin % 64);
      for (u32 at = interval.begin / 64; at * 64 < interval.end; ++at, bits = ~u64{0}) {
        if (!visit(at, bits & low_bits(interval.end - at * 64))) return false;
      }
    }
    return true;
  }

  Vector<u64> words_;
};

bool overlap(Intervals first, Intervals second) {
  for (auto a = first.begin(), b = second.begin(); a != first.end() && b != second.end();) {
    if (a->begin < b->end && b->begin < a->end) return true;
    ++(a->end <= b->begin ? a : b);
  }
  return false;
}

class WebAllocator {
 public:
  WebAllocator(const Function& function, const Layout& layout, const RegisterFile& registers)
      : function_(function),
        layout_(layout),
        registers_(registers),
        liveness_(analyze_liveness(function, layout)),
        leader_(function.insts.size()),
        hints_(function.insts.size()) {
    std::iota(leader_.begin(), leader_.end(), 0);
    result_.places.resize(function.insts.size());
    result_.fleeting.reserve(function.insts.size());
    for (const Lifetime& lifetime : liveness_.lifetimes) {
      Intervals lives = lifetime.intervals();
      result_.fleeting.push_back(lives.size() == 1 && lives[0].end - lives[0].begin == 2);
    }
  }

  Allocation run() && {
    join_phis();
    hint_operands();
    Vector<Value> spilled;
    for (const Value web : by_priority()) {
      if (!assign_register(web)) spilled.push_back(web);
    }
    assign_slots(spilled);
    for (Value value = 0; value < leader_.size(); ++value) {
      result_.places[value] = result_.places[web_of(value)];
    }
    std::ranges::sort(result_.saves, {}, &Allocation::Save::call);
    if (!liveness_.calls.empty()) result_.arguments_at = reserve(32);
    result_.frame_bytes = (result_.frame_bytes + 63) / 64 * 64;
    return std::move(result_);
  }

 private:
  Lifetime& life(Value web) { return liveness_.lifetimes[web]; }

  Value web_of(Value value) {
    while (leader_[value] != value) value = leader_[value] = leader_[leader_[value]];
    return value;
  }

  void join_phis() {
    struct Copy {
      float frequency;
      Value phi, input;
    };
    Vector<Copy> copies;
    for (const BlockId id : layout_) {
      const Block& block = function_.blocks[id];
      for (const Value phi : block.phis) {
        const Vector<Value>& inputs = function_.phi_inputs[function_[phi].number];
        for (size_t i = 0; i < inputs.size(); ++i) {
          if (life(inputs[i]).intervals().empty()) continue;
          copies.push_back({function_.blocks[block.predecessors[i]].frequency, phi, inputs[i]});
        }
      }
    }
    std::ranges::stable_sort(copies, std::greater{}, &Copy::frequency);
    std::erase_if(copies, [&](const Copy& copy) {
      return !splits_at(copy.phi, copy.input) && join(web_of(copy.phi), web_of(copy.input));
    });
    for (const Copy& copy : copies) hint(copy.phi, copy.input);
  }

  // A value that goes round a loop only for the sake of its exits gets a live range of its own
  // there. If registers are short, that part is spilled, and the part in use is not.
  bool splits_at(Value phi, Value input) {
    return life(web_of(phi)).weight == 0 && function_.blocks[function_[phi].block].heads_loop &&
           function_[input].opcode != Opcode::Phi;
  }

  bool join(Value web, Value other) {
    if (web == other) return true;
    if (overlap(life(web).intervals(), life(other).intervals())) return false;
    Vector<Interval> both(life(web).intervals().size() + life(other).intervals().size());
    std::ranges::merge(life(web).intervals(), life(other).intervals(), both.begin(), {},
                       &Interval::begin, &Interval::begin);
    life(web) = {{}, std::move(both), life(web).weight + life(other).weight};
    life(other) = {};
    leader_[other] = web;
    return true;
  }

  // Sharing a register would save a move. A web remembers the first few such partners.
  void hint(Value first, Value second) {
    first = web_of(first);
    second = web_of(second);
    if (first == second || life(second).intervals().empty()) return;
    for (const auto& [web, partner] : {std::pair{first, second}, std::pair{second, first}}) {
      const auto empty = std::ranges::find(hints_[web], kNoValue);
      if (empty != hints_[web].end()) *empty = partner;
    }
  }

  void hint_operands() {
    for (const BlockId id : layout_) {
      for (const Value value : function_.blocks[id].code) {
        const Inst& inst = function_[value];
        if (effect_of(inst.opcode) != Effect::Pure || inst.opcode == Opcode::Canon) continue;
        const size_t first = inst.opcode == Opcode::Select ? 2 : 0;
        for (const Value arg : {inst.args[first], inst.args[first + 1]}) {
          if ((function_[arg].kind == Kind::Int) == (inst.kind == Kind::Int)) hint(value, arg);
        }
      }
    }
  }

  // A long web keeps others out of its register, but the short ones can often fit in the gaps.
  Vector<Value> by_priority() {
    Vector<u64> keyed;
    for (Value web = 0; web < leader_.size(); ++web) {
      if (life(web).intervals().empty()) continue;
      u32 length = 0;
      for (const Interval& interval : life(web).intervals())
        length += interval.end - interval.begin;
      const float priority = life(web).weight / std::sqrt(static_cast<float>(length));
      keyed.push_back(u64{~std::bit_cast<u32>(priority)} << 32 | web);
    }
    std::ranges::sort(keyed);
    return {keyed.begin(), keyed.end()};
  }

  template <typename Visit>
  void each_call_across(Value web, Visit visit) {
    if (liveness_.calls.empty()) return;
    for (const Interval& interval : life(web).intervals()) {
      auto call =
          std::ranges::lower_bound(liveness_.calls, interval.begin, {}, &Liveness::Call::position);
      for (; call != liveness_.calls.end() && call->position + 1 < interval.end; ++call) {
        visit(call->value);
      }
    }
  }

  bool assign_register(Value web) {
    const Kind kind = function_[web].kind;
    const bool is_integer = kind == Kind::Int;
    const Vector<u8>& all = is_integer ? registers_.integers : registers_.vectors;
    const u32 preserved = is_integer ? registers_.preserved_integers : 0;
    const Intervals intervals = life(web).intervals();
    const auto fits = [&](u32 number) { return taken_[is_integer][number].is_free(intervals); };
    float calls = 0;
    each_call_across(
        web, [&](Value call) { calls += function_.blocks[function_[call].block].frequency; });
    // Around a call, a register that it destroys costs a store and a load.
    const u32 allowed = 2 * calls > life(web).weight ? preserved : ~u32{0};

    std::optional<u32> choice;
    const auto consider = [&](u32 number, u32 among) {
      if (!choice && (among >> number & 1) != 0 && fits(number)) choice = number;
    };
    for (const Value partner : hints_[web]) {
      if (result_.places[partner].is_register()) consider(result_.places[partner].index, allowed);
    }
    for (size_t i = 0; i < all.size() && !choice && calls > 0; ++i) consider(all[i], preserved);
    for (size_t i = 0; i < all.size() && !choice; ++i) consider(all[i], allowed);
    if (!choice) return false;

    taken_[is_integer][*choice].take(intervals, liveness_.positions);
    result_.places[web] = {is_integer ? Place::Where::Integer : Place::Where::Vector, *choice};
    if (is_integer) result_.integers_used |= u32{1} << *choice;
    if (calls > 0 && (preserved >> *choice & 1) == 0) {
      std::optional<u32>& slot = save_slots_[is_integer][*choice];
      if (!slot) slot = reserve(is_integer ? 8 : 64);
      each_call_across(web, [&](Value call) { result_.saves.push_back({call, web, *slot}); });
    }
    return true;
  }

  u32 reserve(u32 size) {
    const u32 offset = (result_.frame_bytes + size - 1) / size * size;
    result_.frame_bytes = offset + size;
    return offset;
  }

  void assign_slots(Vector<Value>& spilled) {
    std::ranges::sort(spilled, {}, [&](Value web) { return life(web).intervals().front().begin; });
    using Lease = std::pair<u32, u32>;  // the position at which it ends, and the offset
    std::array<std::priority_queue<Lease, Vector<Lease>, std::greater<>>, 4> leases_by_size;
    for (const Value web : spilled) {
      const u32 size = size_of(function_[web].kind);
      auto& leases = leases_by_size[std::countr_zero(size / 8)];
      const bool reuses =
          !leases.empty() && leases.top().first <= life(web).intervals().front().begin;
      const u32 offset = reuses ? leases.top().second : reserve(size);
      if (reuses) leases.pop();
      leases.emplace(life(web).intervals().back().end, offset);
      result_.places[web] = {Place::Where::Stack, offset};
    }
  }

  const Function& function_;
  const Layout& layout_;
  const RegisterFile& registers_;
  Liveness liveness_;
  Vector<Value> leader_;  // union-find; a web goes by its leader
  Vector<std::array<Value, 4>> hints_;
  Occupancy taken_[2][kMostRegisters];
  std::optional<u32> save_slots_[2][kMostRegisters];
  Allocation result_;
};

}  // namespace

Allocation allocate_registers(const Function& function, const Layout& layout,
                              const RegisterFile& registers) {
  return WebAllocator(function, layout, registers).run();
}

}  // namespace quintet::jit
