#include "jit/wires/translation.h"

#include <algorithm>
#include <cstddef>

#include "jit/wires/loop_words.h"
#include "jit/wires/table_access.h"

namespace quintet::jit::wires {
namespace {

class TraceTranslator {
 public:
  TraceTranslator(const Trace& trace, const Vector<AliasGroup>& groups, const Target& target)
      : trace_(trace),
        groups_(groups),
        builder_(target.optimisations, target.checkpoint),
        words_(builder_),
        table_(trace, groups, builder_, words_) {
    gates_.reserve(trace.gates.size());
    numbers_.reserve(trace.numbers.size());
  }

  Function translate() && {
    table_.open(kFrameGroup, table_.in_frame(groups_[kFrameGroup].first));
    for (const Number& number : trace_.numbers) numbers_.push_back(compute(number));
    compute_gates_up_to(trace_.gates.size());
    check_pointers();
    check_values();

    for (const AliasGroup& group : groups_) store(group);
    if (trace_.condition) store_condition();
    if (trace_.has_secret_part()) pass_values_to_netlist();
    builder_.leave(builder_.add_exit({{}, kDone}));
    return std::move(builder_.function());
  }

 private:
  using Lanes = std::array<Lane, Words::kLanes>;

  Value compute(const Number& number) {
    switch (number.kind) {
      case Number::Kind::Constant: return words_.constant(number.seen);
      case Number::Kind::InFrame: return kNoValue;  // cheaper to compute where it is used
      case Number::Kind::Cell: open_group_of(number.a); return table_.number_in(number.a);
      case Number::Kind::Join:
        compute_gates_up_to(number.gates_before);
        return join(std::span(trace_.joined).subspan(number.a, number.b));
      case Number::Kind::Add: return arithmetic(Opcode::Add, number);
      case Number::Kind::Sub: return arithmetic(Opcode::Sub, number);
      case Number::Kind::Mul: break;
    }
    return arithmetic(Opcode::Mul, number);
  }

  Value arithmetic(Opcode opcode, const Number& number) {
    const Value a = value_of(number.a);
    return words_.binary(opcode, a, value_of(number.b));
  }

  Value value_of(u32 number) {
    const Value value = numbers_[number];
    return value != kNoValue ? value : table_.in_frame(trace_.numbers[number].seen);
  }

  Value join(std::span<const Bit> bits) {
    Lanes lanes;
    for (size_t i = 0; i < bits.size(); ++i) lanes[i] = lane_of(bits[i]);
    return words_.number(std::span(lanes).first(bits.size()));
  }

  Lane lane_of(Bit bit) {
    switch (bit.source()) {
      case Bit::Source::Gate: return gates_[bit.index()];
      case Bit::Source::Constant: return Lane::constant(bit.index() != 0);
      case Bit::Source::Digit: return words_.lane(value_of(bit.index() / 32), bit.index() % 32);
      case Bit::Source::Cell: break;
    }
    open_group_of(bit.index());
    return table_.bit_in(bit.index());
  }

  // Gates are translated only when a Join needs them, or at the end. Every Number that they read
  // has then been computed, and the longest possible stretch of gates is there to be searched for
  // loops.
  void compute_gates_up_to(size_t end) {
    const std::span<const Gate> gates = std::span(trace_.gates).first(end);
    while (gates_.size() < end) {
      const auto first = static_cast<u32>(gates_.size());
      const std::optional<BitLoop> loop = find_bit_loop(gates, first);
      if (loop && compute_as_words(*loop)) continue;
      for (const Gate& gate : gates.subspan(first, loop ? loop->gate_count() : 1)) {
        const Lane a = lane_of(gate.a), b = lane_of(gate.b);
        gates_.push_back(words_.gate(gate.table, a, b));
      }
    }
  }

  // False if gathering the loop's operands would cost more than its gates.
  bool compute_as_words(const BitLoop& loop) {
    struct Column {
      u32 gate, side;
      Lanes lanes;
    };
    Vector<Column> columns;
    columns.reserve(2 * loop.body_size);
    u32 pieces = 0;
    for (u32 i = 0; i < 2 * loop.body_size; ++i) {
      if (loop.body[i / 2].operands[i % 2].from != BitLoop::Operand::From::Outside) continue;
      Column& column = columns.emplace_back(Column{i / 2, i % 2, {}});
      for (u32 turn = 0; turn < loop.turns; ++turn) {
        const Gate& gate = trace_.gates[loop.first + turn * loop.body_size + column.gate];
        column.lanes[turn] = lane_of(column.side == 0 ? gate.a : gate.b);
      }
      pieces += Words::count_pieces(std::span(column.lanes).first(loop.turns));
    }
    if (pieces > loop.gate_count()) return false;

    OutsideWords outside{};
    for (const Column& column : columns) {
      outside[column.gate][column.side] = words_.gather(std::span(column.lanes).first(loop.turns));
    }
    const BodyWords results = compute_loop(loop, outside, lane_of(loop.carry_in), words_);
    for (u32 turn = 0; turn < loop.turns; ++turn) {
      for (u32 i = 0; i < loop.body_size; ++i) gates_.push_back(words_.lane(results[i], turn));
    }
    return true;
  }

  void open_group_of(u32 cell) { open(trace_.cells[cell].group); }

  void open(u32 group) {
    if (!table_.is_open(group)) table_.open(group, start_by(group, groups_[group].pointers[0]));
  }

  // Where a group starts, if this pointer has kept its place in it.
  Value start_by(u32 group, u32 pointer) {
    const u32 offset = trace_.numbers[pointer].seen - groups_[group].first;
    return words_.binary(Opcode::Sub, value_of(pointer), words_.constant(offset));
  }

  void check_pointers() {
    for (u32 group = 0; group < groups_.size(); ++group) {
      open(group);
      for (const u32 pointer : groups_[group].pointers) {
        const Value start = start_by(group, pointer);
        if (start != table_.start_of(group)) {
          table_.require(Cond::Eq, Type::U32, start, table_.start_of(group));
        }
      }
    }
  }

  void check_values() {
    for (const u32 number : trace_.used_as_bits) {
      table_.require(Cond::Le, Type::U32, value_of(number), words_.constant(1));
    }
    for (size_t first = 0; first < trace_.assumptions.size(); first += Words::kLanes) {
      const size_t count = std::min<size_t>(trace_.assumptions.size() - first, Words::kLanes);
      std::array<Bit, Words::kLanes> bits;
      u32 expected = 0;
      for (size_t i = 0; i < count; ++i) {
        bits[i] = trace_.assumptions[first + i].bit;
        expected |= u32{trace_.assumptions[first + i].value} << i;
      }
      const Value found = join(std::span(bits).first(count));
      table_.require(Cond::Eq, Type::U32, found, words_.constant(expected));
    }
  }

  void store(const AliasGroup& group) {
    Vector<u8> flags;
    Vector<Lane> lanes;
    u32 first = 0;
    const auto flush = [&] {
      if (!lanes.empty()) table_.store_tags(first, flags, lanes);
      flags.clear();
      lanes.clear();
    };
    for (const u32 index : group.cells) {
      const Cell& cell = trace_.cells[index];
      const Symbol symbol = cell.after;
      if (!cell.changed()) continue;
      if (symbol.is_number()) table_.store_number(index, value_of(symbol.code));
      if (!symbol.is_bit() && cell.read && cell.before.tag == symbol.tag) continue;
      if (cell.wire != trace_.cells[first].wire + lanes.size()) flush();
      if (lanes.empty()) first = index;
      flags.push_back(symbol.tag & ~uop::kOne);
      lanes.push_back(symbol.is_bit() ? lane_of(symbol.bit()) : Lane::constant(false));
    }
    flush();
  }

  void store_condition() {
    const Value registers = table_.context_field(Type::U64, offsetof(Context, registers));
    builder_.store(Type::U32, {registers, offsetof(uop::WireState::Registers, condition)},
                   join({&*trace_.condition, 1}));
  }

  void pass_values_to_netlist() {
    const auto put = [&](size_t array, size_t index, Value value) {
      builder_.store(Type::U32, {builder_.base(), static_cast<i32>(array + 4 * index)}, value);
    };
    for (u32 group = 0; group < groups_.size(); ++group) {
      put(offsetof(Context, anchors), group + 1, table_.start_of(group));
    }
    const std::span<const Bit> bits = trace_.scratch_bits;
    for (size_t first = 0; first < bits.size(); first += Words::kLanes) {
      const size_t count = std::min<size_t>(bits.size() - first, Words::kLanes);
      put(offsetof(Context, scratch_bits), first / Words::kLanes, join(bits.subspan(first, count)));
    }
  }

  const Trace& trace_;
  const Vector<AliasGroup>& groups_;
  Builder builder_;
  Words words_;
  TableAccess table_;
  Vector<Lane> gates_;  // the results of those computed so far
  Vector<Value> numbers_;
};

}  // namespace

Function translate(const Trace& trace, const Vector<AliasGroup>& groups, const Target& target) {
  return TraceTranslator(trace, groups, target).translate();
}

}  // namespace quintet::jit::wires
