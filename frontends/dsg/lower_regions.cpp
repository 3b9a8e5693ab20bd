#include "frontends/dsg/lowering.h"
#include "frontends/dsg/regions.h"
#include "frontends/dsg/write_run.h"

namespace quintet::dsg {

using uop::constant;

bool Lowering::lower_run(const Command& c) {
  // Where code may run again, a short run is better off as stores that the compiler can see.
  const u32 shortest = outline_.runs_once() ? 1 : 32;
  if (!c.writes_constants() || place_.focus == kNoFocus) return false;
  if (c.at >= short_run_.first && c.at < short_run_.second) return false;
  const WriteRun run = measure_run(code_, c.at, out_.room());
  if (run.commands < shortest) {
    short_run_ = {c.at, run.next};
    return false;
  }
  out_.begin(place_.location(), run.commands);
  const uop::Range window = Cells::window(place_.focus);
  out_.host_call(kPerformRun, {}, constant(Type::U32, run.commands), {}, {}, {window, window});
  place_.at = run.next;
  // Copy a long run now, while what was measured is still in the cache.
  if (run.commands > 1024) out_.jump(place_.location());
  return true;
}

uop::Buffer Lowering::focus() const {
  if (place_.focus == kNoFocus) throw Fault{"no region has the focus", ErrorCode::BadRegion};
  return Cells::buffer(place_.focus);
}

// For commands that may touch no byte, and so cannot count on a bounds check.
void Lowering::check_focus() {
  const Operand limit = focus().limit();
  if (outline_.has_free) out_.trap_if(Condition::Eq, limit, constant(Type::U64, 0), kFocusLost);
}

void Lowering::check_room(u32 bytes) {
  const Operand left = computed(Opcode::Sub, focus().limit(), focus().cursor());
  out_.trap_if(Condition::Gt, constant(Type::U64, bytes), left, kNoRoom);
}

uop::Operand Lowering::pointer() {
  return computed(Opcode::Sub, focus().cursor(), Cells::base(place_.focus));
}

void Lowering::switch_focus(const Command& c) {
  if (!c.uses_a()) {
    place_.focus = c.bits(12, 8);
    return out_.trap_if(Condition::Eq, focus().limit(), constant(Type::U64, 0), kBadFocus);
  }
  const Operand slot = Cells::low(c.a());
  const Operand shifted = computed(Opcode::Shr, Cells::focusable(), slot);
  out_.trap_if(Condition::Eq, computed(Opcode::And, shifted, constant(Type::U32, 1)),
               constant(Type::U32, 0), kBadFocus);
  place_.focus = 0;
  out_.jump_via({slot, place_.location(), kRegionSlots - 1, kBadFocus});
}

void Lowering::write(const Command& c) {
  const Operand repeats = Cells::value_of(c.repeats());
  if (repeats.is_cell() || repeats.bits == 0) check_focus();
  const Operand value = c.uses_a() ? Cells::low(c.a()) : constant(Type::U64, c.immediate());
  out_.put(focus(), value.as(unsigned_type(c.width())), repeats, kNoRoom);
}

void Lowering::write_array(const Command& c) {
  if (c.payload.empty()) return check_focus();
  if (c.payload.size() > ~u32{0}) {
    check_focus();
    return out_.host_call(kPerformRun, {}, constant(Type::U32, 1));
  }
  out_.put_data(focus(), c.payload.data(), c.payload.size(), c.payload.size(), 1, kNoRoom);
}

void Lowering::read(const Command& c) {
  const uop::Buffer buffer = focus();
  const Operand reg = cells_.whole(c.d());
  const Type type = unsigned_type(c.bits(3, 0));
  if (type == reg.type) return out_.get(buffer, reg, kNoRoom);
  const Operand value = out_.temporary(type);
  out_.get(buffer, value, kNoRoom);
  assign(reg, value);
}

void Lowering::block_copy(const Command& c) {
  if (outline_.runs_once()) return out_.host_call(kPerformCommand);
  const Operand size = Cells::value_of(c.a_or(c.a()));
  struct Side {
    Operand slot, end, host_address;
  };
  const auto checked = [&](Operand address) {
    const Side side{computed(Opcode::Shr, address, constant(Type::U32, Regions::kOffsetBits)),
                    out_.temporary(Type::U64), out_.temporary(Type::U64)};
    const Operand bound = out_.temporary(Type::U64);
    out_.move(side.end, address);
    out_.compute(Opcode::Add, side.end, side.end, size);
    out_.load_cell(bound, Cells::extents(offsetof(Extent, bound)), side.slot);
    fail_if(Condition::Ge, side.end, bound);
    out_.load_cell(side.host_address, Cells::extents(offsetof(Extent, to_host)), side.slot);
    out_.compute(Opcode::Add, side.host_address, side.host_address, address);
    return side;
  };
  const Side from = checked(Cells::low(c.b()));
  const Side to = checked(Cells::low(c.d()));
  out_.copy_bytes(to.host_address, from.host_address, size);
  // An empty copy writes nothing, wherever it is.
  if (size.is_constant() && size.bits == 0) return;
  if (size.is_cell()) out_.compute(Opcode::Mul, to.end, to.end, computed(Opcode::Sign, size, {}));
  const Operand mark = out_.temporary(Type::U64);
  out_.load_cell(mark, Cells::copy_marks(), to.slot);
  out_.store_cell(Cells::copy_marks(), to.slot, computed(Opcode::Max, mark, to.end));
}

void Lowering::set_pointer(const Command& c) {
  check_focus();
  const Operand cursor = focus().cursor();
  const Operand base = Cells::base(place_.focus);
  const Operand mark = Cells::mark(place_.focus);
  Operand offset = Cells::value_of(c.left());
  if (c.bit(0)) offset = computed(Opcode::Add, pointer(), offset.as(Type::I32));
  out_.trap_if(Condition::Gt, offset, computed(Opcode::Sub, focus().limit(), base), kBadPointer);
  out_.compute(Opcode::Max, mark, mark, cursor);
  out_.compute(Opcode::Add, cursor, base, offset);
}

void Lowering::align_pointer(const Command& c) {
  check_focus();
  Operand mask = constant(Type::U32, low_bits(c.bits(4, 0)));
  if (c.uses_a()) {
    const Operand one = constant(Type::U32, 1);
    out_.trap_if(Condition::Gt, Cells::low(c.a()), constant(Type::U32, 31), kBadExponent);
    mask = computed(Opcode::Sub, computed(Opcode::Shl, one, Cells::low(c.a())), one);
  }
  const Operand negated = computed(Opcode::Sub, Cells::base(place_.focus), focus().cursor());
  const Operand padding = computed(Opcode::And, mask, negated);
  out_.put(focus(), constant(Type::U8, 0), padding, kNoRoom);
  if (c.uses_d()) assign(cells_.whole(c.d()), pointer());
}

}  // namespace quintet::dsg
