// Runs the trips of a counted loop side by side, if it walks arrays an element at a time and
// carries nothing from trip to trip but counters and totals. Whether the arrays overlap is tested
// when it runs.

#include <algorithm>

#include "jit/passes/fast_loop.h"
#include "jit/passes/lane_values.h"
#include "jit/passes/reductions.h"

namespace quintet::jit {
namespace {

constexpr size_t kMostAccesses = 16;
constexpr size_t kLongestUnrolledVectorBody = 24;
// The trips that do not fill a lap are left to the checked loop, so there must be several laps.
constexpr float kFewestVectorLaps = 3;
constexpr float kFewestUnrolledLaps = 12;
// With fewer laps than this, those trips weigh enough to get a loop of shorter laps.
constexpr float kMostLapsForEpilogue = 48;
constexpr unsigned kEpilogueDivisor = 4;

struct Shape {
  unsigned trips;  // in one vector
  unsigned lane_bytes;
  unsigned copies;
  bool downward;
};

class VectorLoop {
 public:
  VectorLoop(Builder& builder, const CountedLoop& loop, const Cpu& cpu, Shape shape,
             const Vector<Reduction>& reductions)
      : b_(builder),
        loop_(loop),
        shape_(shape),
        lane_(unsigned_type(shape.lane_bytes)),
        fast_(builder, loop, shape.trips * shape.copies),
        vectors_(builder, cpu),
        lanes_(builder, cpu, shape.trips, shape.lane_bytes,
               [this](Value value) { return vector_for(value); }) {
    for (const Reduction& reduction : reductions) totals_.push_back({&reduction});
  }

  // Gives the loop of the trips that are left, or nothing if this shape cannot be built.
  std::optional<CountedLoop> build() {
    for (copy_ = 0; copy_ < shape_.copies; ++copy_) {
      if (!add_copy()) {
        fast_.abandon();
        return std::nullopt;
      }
    }
    for (const Counter& counter : counters_) {
      b_.add_input(counter.lanes,
                   stepped(counter.lanes, counter.step, shape_.trips * shape_.copies));
    }
    for (const Totals& totals : totals_) b_.add_input(totals.lanes, totals.latest);
    fast_.close();
    std::unordered_map<Value, Value> results;
    for (const Totals& totals : totals_) results[totals.reduction->phi] = result_of(totals);
    const BlockId done = b_.current();
    b_.enter(loop_.shape.preheader);
    test_for_overlaps();
    b_.enter(done);
    return fast_.connect(std::move(results));
  }

 private:
  // The vector of a counter's values on the first trips of a lap.
  struct Counter {
    Value phi, step, lanes;
  };

  // A reduction's partial results, one a lane.
  struct Totals {
    const Reduction* reduction;
    Value lanes = kNoValue;  // the phi
    Value latest = kNoValue;
    u64 left_out = 0;  // what each trip should add, beyond what the lanes get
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
    if (!address || size < kFewestVectorBytes) return kNoValue;
    const Value lanes =
        size >= size_of(Kind::Real)
            ? b_.load(vector_of(size), Type::F64, *address)
            : b_.unary(Opcode::FromBits, Type::F64, b_.load(Kind::Int, Type::U32, *address));
    return inst.kind == Kind::Int ? vectors_.convert(lane_, inst.type, lanes, shape_.trips) : lanes;
  }

  bool store(Value value) {
    const Inst inst = b_[value];
    Value lanes = vector_for(inst.args[2]);
    if (b_[inst.args[2]].kind == Kind::Int)
      lanes = vectors_.convert(inst.type, lane_, lanes, shape_.trips);
    const std::optional<Address> address = packed_address(value);
    if (!address || lanes == kNoValue) return false;
    if (shape_.trips * size_moved(b_.function(), inst) >= size_of(Kind::Real)) {
      b_.store(Type::F64, *address, lanes);
    } else {
      b_.store(Type::U32, *address, b_.unary(Opcode::Bits, Type::F64, lanes));
    }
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
    return std::ranges::all_of(totals_, [&](Totals& totals) { return fold_terms(totals); });
  }

  // A sum's lanes are at least as wide as it is, even if its terms' are not.
  Type lane_of(const Reduction& reduction) const {
    return reduction.is_extreme() || size_of(reduction.type) > shape_.lane_bytes ? reduction.type
                                                                                 : lane_;
  }

  // Adds neighbours, into lanes twice as wide, until they are of that type.
  Value pairwise_sums(Value lanes, Type type) {
    for (unsigned size = shape_.lane_bytes; size < size_of(type); size *= 2) {
      const Type wider = unsigned_type(2 * size);
      const Value even = vectors_.binary_with(Opcode::And, wider, lanes, low_bits(8 * size));
      lanes = vectors_.binary(Opcode::Add, wider, even,
                              vectors_.shift(Opcode::Shr, wider, lanes, 8 * size));
    }
    return lanes;
  }

  void leave_out(Totals& totals, Opcode opcode, u64 number) const {
    if (copy_ == 0) totals.left_out += opcode == Opcode::Sub ? -number : number;
  }

  Value term_lanes(Totals& totals, const Reduction::Term& term) {
    const Type type = totals.reduction->type;
    const Value otherwise = term.otherwise != kNoValue ? term.otherwise : b_.integer(0);
    Inst select{.opcode = Opcode::Select, .kind = Kind::Int, .args = {0, 0, term.value, otherwise}};
    if (term.condition) select.set_test(*term.condition);
    Value lanes = term.condition ? lanes_.compute(select) : vector_for(term.value);
    if (size_of(type) <= shape_.lane_bytes) return lanes;

    const std::optional<Type> exact =
        lanes_.exact_lane(size_of(type) == 8 ? Type::I64 : Type::I32, term.value, otherwise);
    if (!exact) return kNoValue;
    if (is_signed(*exact)) {
      // Flipping the sign bit adds it, which leaves no lane negative.
      const u64 bias = u64{1} << (8 * shape_.lane_bytes - 1);
      lanes = vectors_.binary_with(Opcode::Xor, lane_, lanes, bias);
      leave_out(totals, term.opcode, -bias);
    }
    return pairwise_sums(lanes, type);
  }

  bool fold_terms(Totals& totals) {
    const Reduction& reduction = *totals.reduction;
    if (copy_ == 0) {
      const Value first = lanes_.repeated(
          reduction.is_extreme() ? first_input(b_.function(), reduction.phi) : b_.integer(0));
      if (first == kNoValue || b_[first].block == b_.current() ||
          (reduction.is_extreme() && size_of(reduction.type) != shape_.lane_bytes))
        return false;
      totals.latest = totals.lanes = fast_.add_phi(first);
    }
    for (const Reduction::Term& term : reduction.terms) {
      if (reduction.fold == Opcode::Add && !term.condition && b_.known(term.value)) {
        leave_out(totals, term.opcode, *b_.known(term.value));
        continue;
      }
      totals.latest =
          vectors_.binary(term.opcode, lane_of(reduction), totals.latest, term_lanes(totals, term));
    }
    return totals.latest != kNoValue;
  }

  Value result_of(const Totals& totals) {
    const Reduction& reduction = *totals.reduction;
    const Type type = reduction.type;
    const Value total = vectors_.reduce(reduction.fold, lane_of(reduction), totals.latest);
    if (reduction.is_extreme()) return b_.extend(unsigned_type(size_of(type)), total);
    const Value folded =
        b_.binary(reduction.fold, type, first_input(b_.function(), reduction.phi), total);
    return b_.binary(Opcode::Add, type, folded,
                     b_.binary_with(Opcode::Mul, type, fast_.trips(), totals.left_out));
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
  Vector<Totals> totals_;
  FastLoop fast_;
  VectorOps vectors_;
  LaneValues lanes_;
  unsigned copy_ = 0;
  std::unordered_map<Value, Value> values_;  // for the copy in hand
  Vector<Counter> counters_;
};

// Loops of ever shorter laps, for the trips that do not fill one of the loop before.
void add_epilogues(Builder& builder, std::optional<CountedLoop> rest, const Cpu& cpu, Shape shape,
                   unsigned element_bytes, const Vector<Reduction>& reductions) {
  const unsigned fewest = std::max(size_of(Kind::V128) / element_bytes, 2U);
  while (rest && shape.trips * shape.copies >= 2 * std::max(fewest, kEpilogueDivisor)) {
    shape.trips = std::max(shape.trips * shape.copies / kEpilogueDivisor, fewest);
    shape.copies = 1;
    rest = VectorLoop(builder, *rest, cpu, shape, reductions).build();
  }
}

}  // namespace

bool add_vector_loop(Builder& builder, const CountedLoop& loop, const Cpu& cpu,
                     float expected_trips) {
  Shape shape{0, 1, 1, false};
  Vector<Reduction> reductions;
  for (const Value phi : loop.live_phis) {
    if (loop.counters.contains(phi)) continue;
    const std::optional<Reduction> reduction = Reduction::of(builder.function(), loop.shape, phi);
    if (!reduction) return false;
    reductions.push_back(*reduction);
    if (reduction->fold != Opcode::Add)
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
    std::optional<CountedLoop> rest = VectorLoop(builder, loop, cpu, shape, reductions).build();
    if (!rest) continue;
    if (expected_trips < static_cast<float>(shape.trips * shape.copies) * kMostLapsForEpilogue)
      add_epilogues(builder, std::move(rest), cpu, shape, element, reductions);
    return true;
  }
  return false;
}

}  // namespace quintet::jit
