// Runs the trips of a counted loop side by side, if it walks arrays an element at a time and
// carries nothing from trip to trip but counters and totals. Whether the arrays overlap is tested
// when it runs.

#include <algorithm>

#include "jit/passes/fast_loop.h"
#include "jit/passes/lane_values.h"

namespace quintet::jit {
namespace {

constexpr size_t kMostAccesses = 16;
constexpr size_t kLongestUnrolledVectorBody = 24;
// The trips that do not fill a lap are left to the checked loop, so there must be several laps.
constexpr float kFewestVectorLaps = 3;
constexpr float kFewestUnrolledLaps = 12;

// A phi into which each trip folds some terms, in an order that does not matter.
struct Reduction {
  Value phi;
  Opcode fold;
  Type type;
  Vector<std::pair<Opcode, Value>> terms;  // Sub may stand beside Add
  Value totals = kNoValue;                 // the phi of the vector loop
  Value latest = kNoValue;
};

std::optional<Reduction> as_extreme(const Function& function, Value phi, const Inst& select) {
  const auto bare = [&](Value value) {
    const Inst& inst = function[value];
    return inst.opcode == Opcode::Extend && size_of(inst.type) >= size_of(select.type)
               ? inst.args[0]
               : value;
  };
  const Value a = select.args[0];
  const Value b = select.args[1];
  const bool keeps_order = bare(select.args[2]) == a && bare(select.args[3]) == b;
  if (select.cond < Cond::Lt || select.cond > Cond::NotLe || is_float(select.type) ||
      (a == phi) == (b == phi) ||
      (!keeps_order && (bare(select.args[2]) != b || bare(select.args[3]) != a))) {
    return std::nullopt;
  }
  const Opcode fold = (select.cond == Cond::Lt || select.cond == Cond::Le) == keeps_order
                          ? Opcode::Min
                          : Opcode::Max;
  return Reduction{phi, fold, select.type, {{fold, a == phi ? b : a}}};
}

std::optional<Reduction> as_reduction(const Function& function, const SimpleLoop& loop, Value phi) {
  if (function[phi].kind != Kind::Int) return std::nullopt;
  Value value = next_input(function, phi);
  const bool is_cut = function[value].opcode == Opcode::Extend && function[value].type == Type::U32;
  if (is_cut) value = function[value].args[0];
  const Inst& last = function[value];
  if (last.opcode == Opcode::Select) {
    const bool is_whole = size_of(last.type) == 8 ? !is_cut : function[phi].ones <= low_bits(32);
    return is_whole ? as_extreme(function, phi, last) : std::nullopt;
  }
  Reduction reduction{phi, last.opcode == Opcode::Sub ? Opcode::Add : last.opcode,
                      is_cut ? Type::U32 : last.type};
  if (reduction.fold != Opcode::Add && reduction.fold != Opcode::Xor &&
      reduction.fold != Opcode::Or)
    return std::nullopt;
  while (value != phi) {
    const Inst& inst = function[value];
    const bool subtracts = inst.opcode == Opcode::Sub && reduction.fold == Opcode::Add;
    if (!loop.contains(inst) || (inst.opcode != reduction.fold && !subtracts) ||
        size_of(inst.type) < size_of(reduction.type)) {
      return std::nullopt;
    }
    const size_t chain = inst.args[1] == phi && !subtracts ? 1 : 0;
    reduction.terms.emplace_back(inst.opcode, inst.args[1 - chain]);
    value = inst.args[chain];
  }
  return reduction;
}

struct Shape {
  unsigned trips;  // in one vector
  unsigned lane_bytes;
  unsigned copies;
  bool downward;
};

class VectorLoop {
 public:
  VectorLoop(Builder& builder, const CountedLoop& loop, const Cpu& cpu, Shape shape,
             Vector<Reduction> reductions)
      : b_(builder),
        loop_(loop),
        shape_(shape),
        lane_(unsigned_type(shape.lane_bytes)),
        reductions_(std::move(reductions)),
        fast_(builder, loop, shape.trips * shape.copies),
        vectors_(builder, cpu),
        lanes_(builder, cpu, shape.trips, shape.lane_bytes,
               [this](Value value) { return vector_for(value); }) {}

  bool build() {
    for (copy_ = 0; copy_ < shape_.copies; ++copy_) {
      if (!add_copy()) {
        fast_.abandon();
        return false;
      }
    }
    for (const Counter& counter : counters_) {
      b_.add_input(counter.lanes,
                   stepped(counter.lanes, counter.step, shape_.trips * shape_.copies));
    }
    for (const Reduction& reduction : reductions_) b_.add_input(reduction.totals, reduction.latest);
    fast_.close();
    std::unordered_map<Value, Value> results;
    for (const Reduction& reduction : reductions_) results[reduction.phi] = total_of(reduction);
    const BlockId done = b_.current();
    b_.enter(loop_.shape.preheader);
    test_for_overlaps();
    b_.enter(done);
    fast_.connect(std::move(results));
    return true;
  }

 private:
  // The vector of a counter's values on the first trips of a lap.
  struct Counter {
    Value phi, step, lanes;
  };

  Value stepped(Value lanes, Value step, unsigned trips) {
    if (trips == 0) return lanes;
    return vectors_.binary(Opcode::Add, lane_, lanes,
                           lanes_.repeated(b_.binary_with(Opcode::Mul, Type::U64, step, trips)));
  }

  Value counter_lanes(Value phi, Induction::Counter counter) {
    auto found = std::ranges::find(counters_, phi, &Counter::phi);
    if (found == counters_.end()) {
      std::array<u64, size_of(Kind::V512)> steps{};
      for (unsigned i = 0; i < shape_.trips; ++i)
        steps[i] =
            (shape_.downward ? shape_.trips - 1 - i : i) * b_.known(counter.step).value_or(1);
      const Value start = lanes_.repeated(first_input(b_.function(), phi));
      if (start == kNoValue) return kNoValue;
      Value ramp = vectors_.constant(lane_, std::span(steps).first(shape_.trips));
      if (!b_.known(counter.step))
        ramp = vectors_.binary(Opcode::Mul, lane_, ramp, lanes_.repeated(counter.step));
      const Value first = vectors_.binary(Opcode::Add, lane_, start, ramp);
      // Only what is computed before the loop can start a phi.
      if (first == kNoValue || b_[first].block == b_.current()) return kNoValue;
      found = counters_.insert(found, {phi, counter.step, fast_.add_phi(first)});
    }
    const Value lanes = stepped(found->lanes, counter.step, copy_ * shape_.trips);
    if (size_of(counter.type) >= shape_.lane_bytes) return lanes;
    const bool is_clean = b_[first_input(b_.function(), phi)].ones <= low_bits(32);
    return is_clean ? vectors_.binary_with(Opcode::And, lane_, lanes, low_bits(32)) : kNoValue;
  }

  Value vector_for(Value value) {
    if (const auto known = values_.find(value); known != values_.end()) return known->second;
    if (!loop_.shape.contains(b_[value])) return values_[value] = lanes_.repeated(value);
    const auto counter = loop_.counters.find(value);
    return values_[value] =
               counter != loop_.counters.end() ? counter_lanes(value, counter->second) : kNoValue;
  }

  i64 stride_of(Value access) const {
    const auto stream = loop_.streams.find(access);
    constexpr u64 kIrregular = ~u64{0} >> 1;
    return static_cast<i64>(stream == loop_.streams.end()
                                ? kIrregular
                                : b_.known(stream->second.stride).value_or(kIrregular));
  }

  // Of all this copy's elements, if they lie side by side.
  std::optional<Address> packed_address(Value access) {
    const i64 size = size_moved(b_.function(), b_[access]);
    if (stride_of(access) != (shape_.downward ? -size : size)) return std::nullopt;
    return fast_.address(access, copy_ * shape_.trips + (shape_.downward ? shape_.trips - 1 : 0));
  }

  Value load(Value value) {
    const Inst inst = b_[value];
    if (stride_of(value) == 0)
      return lanes_.repeated(b_.load(inst.kind, inst.type, fast_.address(value, 0)));
    const std::optional<Address> address = packed_address(value);
    const unsigned size = shape_.trips * size_moved(b_.function(), inst);
    if (!address || size < size_of(Type::U32)) return kNoValue;
    if (size >= size_of(Kind::Real)) {
      const Value lanes = b_.load(vector_of(size), Type::F64, *address);
      return inst.kind == Kind::Int ? vectors_.convert(lane_, inst.type, lanes) : lanes;
    }
    // Half of the smallest vector is widened as if it were whole.
    if (size_of(inst.type) == shape_.lane_bytes) return kNoValue;
    const Type wider = !is_signed(inst.type) ? unsigned_type(2 * size_of(inst.type)) : Type::I32;
    const Value word =
        b_.unary(Opcode::FromBits, Type::F64, b_.load(Kind::Int, Type::U32, *address));
    const Value widened = vectors_.convert(wider, inst.type, word);
    return widened == kNoValue ? kNoValue : vectors_.convert(lane_, wider, b_.half(widened, false));
  }

  bool store(Value value) {
    const Inst inst = b_[value];
    Value lanes = vector_for(inst.args[2]);
    if (b_[inst.args[2]].kind == Kind::Int) lanes = vectors_.convert(inst.type, lane_, lanes);
    const std::optional<Address> address = packed_address(value);
    if (!address || lanes == kNoValue) return false;
    b_.store(Type::F64, *address, lanes);
    return true;
  }

  bool add_copy() {
    values_.clear();
    for (const Value value : loop_.body) {
      const Inst inst = b_[value];
      if (inst.opcode == Opcode::Store && !store(value)) return false;
      if (inst.opcode != Opcode::Store)
        values_[value] = inst.opcode == Opcode::Load ? load(value) : lanes_.compute(inst);
    }
    return std::ranges::all_of(reductions_,
                               [&](Reduction& reduction) { return fold_terms(reduction); });
  }

  static bool is_extreme(const Reduction& reduction) {
    return reduction.fold == Opcode::Min || reduction.fold == Opcode::Max;
  }
  Type lane_of(const Reduction& reduction) const {
    return is_extreme(reduction) ? reduction.type : lane_;
  }

  bool fold_terms(Reduction& reduction) {
    if (copy_ == 0) {
      const Value first = lanes_.repeated(
          is_extreme(reduction) ? first_input(b_.function(), reduction.phi) : b_.integer(0));
      if (first == kNoValue || b_[first].block == b_.current() ||
          size_of(lane_of(reduction)) != shape_.lane_bytes)
        return false;
      reduction.latest = reduction.totals = fast_.add_phi(first);
    }
    for (const auto& [opcode, term] : reduction.terms) {
      reduction.latest =
          vectors_.binary(opcode, lane_of(reduction), reduction.latest, vector_for(term));
    }
    return reduction.latest != kNoValue;
  }

  Value total_of(const Reduction& reduction) {
    const Value total = vectors_.reduce(reduction.fold, lane_of(reduction), reduction.latest);
    if (is_extreme(reduction)) return b_.extend(unsigned_type(size_of(reduction.type)), total);
    return b_.binary(reduction.fold, reduction.type, first_input(b_.function(), reduction.phi),
                     total);
  }

  // Holds if the later access of one trip may touch what the earlier one does on a following trip
  // of the same vector, which would now come first.
  Test overlap(Value earlier, Value later) {
    const auto sum = [&](Value a, Value b) { return b_.binary(Opcode::Add, Type::U64, a, b); };
    const auto times = [&](Value a, i64 b) { return b_.binary_with(Opcode::Mul, Type::U64, a, b); };
    const auto gap = [&](Value from, Value to) {
      const Value starts = b_.binary(Opcode::Sub, Type::U64, loop_.streams.at(to).start,
                                     loop_.streams.at(from).start);
      return b_.binary_with(Opcode::Add, Type::U64, starts, b_[to].number - b_[from].number);
    };
    const i64 stride = stride_of(earlier);
    if (stride == stride_of(later)) {
      const Value ahead = stride < 0 ? gap(later, earlier) : gap(earlier, later);
      return {Cond::Lt, Type::U64, sum(ahead, b_.integer(~u64{0})),
              b_.integer(shape_.trips * std::abs(stride) - 1)};
    }
    // Otherwise all that they touch must lie apart.
    const i64 other = stride_of(later);
    const i64 size = size_moved(b_.function(), b_[earlier]);
    const i64 other_size = size_moved(b_.function(), b_[later]);
    const Value last = loop_.last_safe_trip;
    const Value reach = times(last, std::max<i64>(other, 0) - std::min<i64>(stride, 0));
    const Value end_to_start = sum(sum(gap(earlier, later), reach), b_.integer(other_size - 1));
    return {
        Cond::Lt, Type::U64, end_to_start,
        sum(times(last, std::abs(stride) + std::abs(other)), b_.integer(size + other_size - 1))};
  }

  void test_for_overlaps() {
    Vector<Value> earlier;
    for (const Value access : loop_.body) {
      const Opcode opcode = b_[access].opcode;
      if (opcode != Opcode::Store && (opcode != Opcode::Load || values_[access] == kNoValue))
        continue;
      for (const Value other : earlier) {
        if (opcode == Opcode::Store || b_[other].opcode == Opcode::Store)
          fast_.skip_if(overlap(other, access));
      }
      earlier.push_back(access);
    }
  }

  Builder& b_;
  const CountedLoop& loop_;
  Shape shape_;
  Type lane_;
  Vector<Reduction> reductions_;
  FastLoop fast_;
  VectorOps vectors_;
  LaneValues lanes_;
  unsigned copy_ = 0;
  std::unordered_map<Value, Value> values_;  // for the copy in hand
  Vector<Counter> counters_;
};

}  // namespace

bool add_vector_loop(Builder& builder, const CountedLoop& loop, const Cpu& cpu,
                     float expected_trips) {
  Shape shape{0, 1, 1, false};
  Vector<Reduction> reductions;
  for (const Value phi : loop.live_phis) {
    if (loop.counters.contains(phi)) continue;
    const std::optional<Reduction> reduction = as_reduction(builder.function(), loop.shape, phi);
    if (!reduction) return false;
    reductions.push_back(*reduction);
    shape.lane_bytes = std::max(shape.lane_bytes, size_of(reduction->type));
  }
  unsigned widest = 1;
  size_t accesses = 0;
  for (const Value value : loop.body) {
    const Inst& inst = builder[value];
    if (inst.opcode == Opcode::Guard) return false;
    if (inst.kind > Kind::Int) widest = std::max(widest, size_of(inst.kind));
    if (inst.opcode != Opcode::Load && inst.opcode != Opcode::Store) continue;
    const auto stream = loop.streams.find(value);
    if (stream == loop.streams.end() || ++accesses > kMostAccesses) return false;
    const auto stride = static_cast<i64>(builder.known(stream->second.stride).value_or(0));
    const unsigned size = size_moved(builder.function(), inst);
    if (std::abs(stride) != size && (stride != 0 || inst.opcode == Opcode::Store)) return false;
    shape.downward |= stride < 0;
    unsigned& bytes = is_float(inst.type) ? widest : shape.lane_bytes;
    bytes = std::max(bytes, size);
  }
  // Lanes as narrow as the elements serve unless a shift or a test needs what lies above them.
  for (; shape.lane_bytes <= size_of(Type::U64); shape.lane_bytes *= 2) {
    const unsigned element = std::max(widest, shape.lane_bytes);
    shape.trips = cpu.vector_bytes() / element;
    while (shape.trips > 1 && static_cast<float>(shape.trips) * kFewestVectorLaps > expected_trips)
      shape.trips /= 2;
    if (shape.trips < 2 || shape.trips * element < size_of(Kind::V128)) continue;
    const bool unrolls =
        builder.may(Optimisation::Unrolling) && loop.body.size() <= kLongestUnrolledVectorBody &&
        static_cast<float>(2 * shape.trips) * kFewestUnrolledLaps <= expected_trips;
    shape.copies = unrolls ? 2 : 1;
    if (VectorLoop(builder, loop, cpu, shape, reductions).build()) return true;
  }
  return false;
}

}  // namespace quintet::jit
