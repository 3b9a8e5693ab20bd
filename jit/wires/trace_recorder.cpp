#include "jit/wires/trace_recorder.h"

#include <algorithm>

namespace quintet::jit::wires {
namespace {

using uop::WireOp;
using uop::WireOpcode;
using NumberKind = Number::Kind;

constexpr u32 kMostVariablePointers = 24;
constexpr u32 kMostPublicGates = 8192;
constexpr u32 kMostNumbers = 4096;
constexpr u32 kMostCells = u32{1} << 16;
constexpr u32 kMostWiresMoved = u32{1} << 18;

Symbol constant_bit(bool value) {
  return {Bit::constant(value).code(), static_cast<u8>(value ? uop::kOne : 0), true};
}

Symbol number_symbol(u32 number) { return {number, uop::kNumber}; }

}  // namespace

TraceRecorder::TraceRecorder(uop::WireState& state)
    : state_(state), cell_numbers_(state.most_wires()) {}

Trace TraceRecorder::trace(u32 first, u32 end, bool assume_inversions) {
  forget_cells();  // in case the previous trace was cut short by an exception
  trace_ = {};
  trace_.base = state_.registers().base;
  trace_.gates.reserve(std::min(end - first, kMostPublicGates));
  trace_.cells.reserve(std::min(end - first, kMostCells));
  assume_inversions_ = assume_inversions;
  wires_moved_ = variable_pointers_ = 0;
  scratch_literals_.clear();

  for (const WireOp& op : std::span(state_.code().ops).subspan(first, end - first)) {
    if (op.opcode == WireOpcode::Gate ? !gate(op) : !is_traceable(op) || !follow(op)) break;
    ++trace_.length;
    if (is_large()) break;
  }
  forget_cells();
  return std::exchange(trace_, {});
}

void TraceRecorder::forget_cells() {
  for (const Cell& cell : trace_.cells) cell_numbers_[cell.wire] = 0;
}

inline bool TraceRecorder::is_large() const {
  return trace_.gates.size() >= kMostPublicGates || trace_.numbers.size() >= kMostNumbers ||
         trace_.cells.size() >= kMostCells || wires_moved_ >= kMostWiresMoved;
}

bool TraceRecorder::follow(const WireOp& op) {
  const u32 d = trace_.base + op.d, a = trace_.base + op.a;
  wires_moved_ += op.width();
  using enum WireOpcode;
  switch (op.opcode) {
    case Nop: return true;
    case Const:
      if (!reachable(d)) return false;
      write(d, op.a > 1 ? number_symbol(add_number({NumberKind::Constant, op.a}))
                        : constant_bit(op.a != 0));
      return true;
    case Clear:
      if (!reachable(d, op.b)) return false;
      for (u32 i = 0; i < op.b; ++i) write(d + i, constant_bit(false));
      return true;
    case Copy:
      if (!reachable(d, op.b) || !reachable(a, op.b)) return false;
      copy(d, true, a, true, op.b);
      return true;
    case Load:
    case Store: return indirect_copy(op);
    case Pointer:
    case Add:
    case Sub:
    case Mul: return arithmetic(op);
    case Split: return split(op);
    case Join: return join(op);
    case Test: {
      const std::optional<Symbol> condition = read_known_bit(a);
      if (condition) trace_.condition = condition->bit();
      return condition.has_value();
    }
    default: return false;
  }
}

inline bool TraceRecorder::gate(const WireOp& op) {
  const u32 d = trace_.base + op.d, a = trace_.base + op.a, b = trace_.base + op.b;
  if (!reachable(std::max({d, a, b}))) return false;
  Symbol x = read(a), y = read(b);
  const u8 flags = x.tag | y.tag;
  if ((flags & uop::kNumber) != 0 && !(make_bit(x) && make_bit(y))) return false;
  write(d, (flags & uop::kSecret) != 0 ? secret_gate(op.detail, x, y, a == b)
                                       : public_gate(op.detail, x, y));
  if ((flags & uop::kUnknown) != 0) {
    ++trace_.counts.all;
    if (op.detail != uop::kXorTable) ++trace_.counts.non_xor;
  }
  return true;
}

// Even a gate with a fixed result is recorded: dropping it would break the repeating pattern by
// which find_bit_loop() recognises the gates of a word.
inline Symbol TraceRecorder::public_gate(uop::TruthTable table, Symbol x, Symbol y) {
  const Bit result = Bit::of_gate(static_cast<u32>(trace_.gates.size()));
  Gate& gate = trace_.gates.emplace_back();
  gate.a = x.bit();
  gate.b = y.bit();
  gate.table = table;
  const u8 seen = uop::apply_table(table, x.seen(), y.seen()) ? uop::kOne : 0;
  if (x.fixed) table = uop::with_first(table, x.seen());
  if (y.fixed) table = uop::with_second(table, y.seen());
  return {result.code(), static_cast<u8>(((x.tag | y.tag) & uop::kUnknown) | seen),
          table == 0 || table == 0b1111};
}

bool TraceRecorder::arithmetic(const WireOp& op) {
  const u32 d = trace_.base + op.d;
  const bool is_pointer = op.opcode == WireOpcode::Pointer;
  const std::optional<u32> a = read_number(is_pointer ? d : trace_.base + op.a);
  const std::optional<u32> b =
      is_pointer ? add_number({NumberKind::InFrame, trace_.base}) : read_number(trace_.base + op.b);
  if (!a || !b || !reachable(d)) return false;

  const Number x = trace_.numbers[*a], y = trace_.numbers[*b];
  Number result{NumberKind::Add, x.seen + y.seen, *a, *b};
  if (op.opcode == WireOpcode::Sub) result = {NumberKind::Sub, x.seen - y.seen, *a, *b};
  if (op.opcode == WireOpcode::Mul) result = {NumberKind::Mul, x.seen * y.seen, *a, *b};
  const auto are = [&](NumberKind left, NumberKind right) {
    return x.kind == left && y.kind == right;
  };
  if (are(NumberKind::Constant, NumberKind::Constant)) {
    result.kind = NumberKind::Constant;
  } else if ((are(NumberKind::InFrame, NumberKind::Constant) && result.kind != NumberKind::Mul) ||
             (are(NumberKind::Constant, NumberKind::InFrame) && result.kind == NumberKind::Add)) {
    result.kind = NumberKind::InFrame;
  }
  write(d, number_symbol(add_number(result)));
  return true;
}

bool TraceRecorder::split(const WireOp& op) {
  const std::span<const u32> list = state_.code().list(op);
  const std::optional<u32> source = read_number(trace_.base + op.a);
  const auto in_table = [this](u32 offset) { return reachable(trace_.base + offset); };
  if (!source || !std::ranges::all_of(list, in_table)) return false;

  const Number number = trace_.numbers[*source];
  for (u32 i = 0; i < list.size(); ++i) {
    Symbol digit = constant_bit(i < 32 && (number.seen >> i & 1) != 0);
    if (i < 32 && number.kind != NumberKind::Constant) {
      digit = {Bit::digit(*source, i).code(), digit.tag};
    }
    write(trace_.base + list[i], digit);
  }
  return true;
}

bool TraceRecorder::join(const WireOp& op) {
  Number number{NumberKind::Constant, 0, static_cast<u32>(trace_.joined.size()), 0};
  for (const u32 offset : state_.code().list(op)) {
    const std::optional<Symbol> digit = read_known_bit(trace_.base + offset);
    if (!digit) return false;
    if (number.b == 32) continue;
    if (!digit->fixed) number.kind = NumberKind::Join;
    number.seen |= u32{digit->seen()} << number.b++;
    trace_.joined.push_back(digit->bit());
  }
  if (!reachable(trace_.base + op.d)) return false;
  write(trace_.base + op.d, number_symbol(add_number(number)));
  return true;
}

bool TraceRecorder::indirect_copy(const WireOp& op) {
  const bool stores = op.opcode == WireOpcode::Store;
  const std::optional<u32> pointer = read_number(trace_.base + (stores ? op.d : op.a));
  if (!pointer) return false;
  if (op.b == 0) return true;
  const u32 near = trace_.base + (stores ? op.a : op.d), far = trace_.numbers[*pointer].seen;
  const bool in_frame = trace_.numbers[*pointer].kind == NumberKind::InFrame;
  if (!reachable(near, op.b) || !reachable(far, op.b)) return false;
  if (!in_frame && !note_access(*pointer, op.b, stores)) return false;
  if (stores) {
    copy(far, in_frame, near, true, op.b);
  } else {
    copy(near, true, far, in_frame, op.b);
  }
  return true;
}

bool TraceRecorder::note_access(u32 pointer, u32 count, bool writes) {
  const Number& number = trace_.numbers[pointer];
  const auto is_same_pointer = [&](u32 index) {
    const Number& other = trace_.numbers[index];
    if (index == pointer) return true;
    if (other.kind != number.kind || other.seen != number.seen) return false;
    return number.kind == NumberKind::Constant ||
           (number.kind == NumberKind::Join && number.b == 1 && other.b == 1 &&
            trace_.joined[number.a] == trace_.joined[other.a]);
  };
  for (Access& access : trace_.accesses) {
    if (!is_same_pointer(access.pointer)) continue;
    access.count = std::max(access.count, count);
    access.writes |= writes;
    return true;
  }
  if (trace_.accesses.size() == Trace::kMostAccesses) return false;
  if (number.kind != NumberKind::Constant && ++variable_pointers_ > kMostVariablePointers) {
    return false;
  }
  trace_.accesses.push_back({pointer, count, writes, trace_.length});
  return true;
}

void TraceRecorder::copy(u32 to, bool to_frame, u32 from, bool from_frame, u32 count) {
  if (count > 1) touch(from, from_frame).starts_word = true;
  for (u32 i = 0; i < count; ++i) write(to + i, read(from + i, from_frame), to_frame);
}

// Grows the wire table if need be. A guest cannot see its size, so tracing may do that early.
inline bool TraceRecorder::reachable(u32 first, u32 count) {
  const u64 end = u64{first} + count;
  return end <= state_.extent() || count == 0 || !state_.reach(end).has_value();
}

[[gnu::always_inline]] inline Cell& TraceRecorder::touch(u32 wire, bool in_frame) {
  u32& number = cell_numbers_[wire];
  if (number == 0) number = add_cell(wire);
  Cell& cell = trace_.cells[number - 1];
  cell.in_frame |= in_frame;
  return cell;
}

[[gnu::noinline]] u32 TraceRecorder::add_cell(u32 wire) {
  trace_.cells.emplace_back().wire = wire;
  return static_cast<u32>(trace_.cells.size());
}

inline Symbol TraceRecorder::read(u32 wire, bool in_frame) {
  Cell& cell = touch(wire, in_frame);
  if (!cell.read && !cell.written) discover(cell);
  return cell.after;
}

void TraceRecorder::discover(Cell& cell) {
  const auto index = static_cast<u32>(&cell - trace_.cells.data());
  Symbol found{Bit::of_cell(index).code(), state_.tags()[cell.wire]};
  if (found.is_number()) {
    found.code = add_number({NumberKind::Cell, state_.numbers()[cell.wire], index});
  } else if (found.is_secret()) {
    found.code = trace_.netlist.load({kScratchAnchor + 1, index}).code;
  }
  cell.before = cell.after = found;
  cell.read = true;
}

inline void TraceRecorder::write(u32 wire, Symbol symbol, bool in_frame) {
  Cell& cell = touch(wire, in_frame);
  cell.after = symbol;
  cell.written = true;
}

// Turns a number that is used as a bit into one. False if its value is above 1, which would trap.
bool TraceRecorder::make_bit(Symbol& symbol) {
  if (!symbol.is_number()) return true;
  const u32 index = symbol.code;
  const Number& number = trace_.numbers[index];
  if (number.seen > 1) return false;
  symbol = constant_bit(number.seen != 0);
  if (number.kind != NumberKind::Constant) {
    trace_.used_as_bits.push_back(index);
    symbol = {Bit::digit(index, 0).code(), symbol.tag};
  }
  return true;
}

std::optional<Symbol> TraceRecorder::read_known_bit(u32 wire) {
  if (!reachable(wire)) return std::nullopt;
  Symbol symbol = read(wire);
  if ((symbol.tag & uop::kUnknown) != 0 || !make_bit(symbol)) return std::nullopt;
  return symbol;
}

std::optional<u32> TraceRecorder::read_number(u32 wire) {
  if (!reachable(wire)) return std::nullopt;
  const Symbol symbol = read(wire);
  if ((symbol.tag & uop::kUnknown) != 0) return std::nullopt;
  if (symbol.is_number()) return symbol.code;
  if (symbol.fixed) return add_number({NumberKind::Constant, symbol.tag});
  trace_.joined.push_back(symbol.bit());
  return add_number({NumberKind::Join, symbol.tag, static_cast<u32>(trace_.joined.size() - 1), 1});
}

u32 TraceRecorder::add_number(Number number) {
  number.gates_before = static_cast<u32>(trace_.gates.size());
  trace_.numbers.push_back(number);
  return static_cast<u32>(trace_.numbers.size() - 1);
}

}  // namespace quintet::jit::wires
