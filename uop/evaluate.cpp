#include "uop/evaluate.h"

#include <algorithm>

#include "uop/arithmetic.h"
#include "uop/bulk.h"

namespace quintet::uop {
namespace {

Lanes read_lanes(const Machine& machine, Operand operand, unsigned lanes) {
  Lanes values{};
  if (operand.is_cell()) {
    const u8* from = machine.bytes() + operand.offset();
    const unsigned size = size_of(operand.type);
    for (unsigned i = 0; i < lanes; ++i) values[i] = read_as(operand.type, from + i * size);
  } else if (operand.is_constant()) {
    for (unsigned i = 0; i < lanes; ++i) values[i] = operand.bits;
  }
  return values;
}

void write_lanes(u8* to, Type type, const Lanes& values, unsigned lanes) {
  for (unsigned i = 0; i < lanes; ++i) write_as(type, to + i * size_of(type), values[i]);
}

Lanes reduce(const Op& op, const Lanes& values, const Lanes& groups) {
  Lanes totals{};
  std::array<bool, kMaxLanes> started{};
  for (unsigned i = 0; i < op.lanes; ++i) {
    const u64 group = groups[i];
    if (group >= op.lanes) continue;
    totals[group] = started[group]
                        ? compute(static_cast<Opcode>(op.code), op.a.type, totals[group], values[i])
                        : values[i];
    started[group] = true;
  }
  return totals;
}

bool is_plain_ram(const Machine& machine, u64 address, u32 size, u8 for_guest) {
  if (address + size > machine.memory_size()) return false;
  const auto begin = static_cast<u32>(address);
  return (machine.watches({begin, begin + size}) & for_guest) == 0;
}

u64 address_of(const Op& op, const Machine& machine) {
  return machine.get(op.a) * op.scale + op.displacement;
}

void load(const Op& op, Location location, Guest& guest) {
  Machine& machine = guest.machine();
  const u64 address = address_of(op, machine);
  const u32 size = op.lanes * size_of(op.d.type);
  u8* const to = machine.bytes() + op.d.offset();
  if (is_plain_ram(machine, address, size, kDevice)) {
    std::memmove(to, machine.bytes() + address, size);
    return;
  }
  std::array<u8, sizeof(Lanes)> loaded{};
  guest.load_outside(location, address, {loaded.data(), size});
  std::memcpy(to, loaded.data(), size);
}

void store(const Op& op, Location location, Guest& guest) {
  Machine& machine = guest.machine();
  const u64 address = address_of(op, machine);
  const u32 size = op.lanes * size_of(op.b.type);
  std::array<u8, sizeof(Lanes)> stored{};
  write_lanes(stored.data(), op.b.type, read_lanes(machine, op.b, op.lanes), op.lanes);
  if (!is_plain_ram(machine, address, size, kDevice | kReadOnly)) {
    return guest.store_outside(location, address, {stored.data(), size});
  }
  std::memcpy(machine.bytes() + address, stored.data(), size);
  machine.note_store({static_cast<u32>(address), static_cast<u32>(address + size)});
}

Operand chosen_cell(const Op& op, Operand first, const Machine& machine) {
  const auto index = static_cast<u32>(std::min<u64>(machine.get(op.b), op.count - 1));
  return cell(first.type, first.offset() + index * op.source_stride);
}

void copy_bytes(const Op& op, const Machine& machine) {
  if (machine.get(op.c) == 0) return;  // the addresses may then be null
  std::memmove(reinterpret_cast<u8*>(machine.get(op.a)), reinterpret_cast<u8*>(machine.get(op.b)),
               machine.get(op.c));
}

// Takes `size` bytes at the cursor, or fills in the trap.
bool claim(const Op& op, Machine& machine, u64 size, u8*& at, Trap& trap) {
  const u64 cursor = machine.get(op.buffer.cursor());
  const u64 left = machine.get(op.buffer.limit()) - cursor;
  if (size > left) {
    trap.a = size;
    trap.b = left;
    return false;
  }
  machine.set(op.buffer.cursor(), cursor + size);
  at = reinterpret_cast<u8*>(cursor);
  return true;
}

bool use_buffer(const Op& op, Machine& machine, Trap& trap) {
  u8* at = nullptr;
  if (op.opcode == Opcode::Get) {
    if (!claim(op, machine, size_of(op.d.type), at, trap)) return false;
    std::memcpy(machine.bytes() + op.d.offset(), at, size_of(op.d.type));
  } else if (op.opcode == Opcode::Put) {
    const u64 value = machine.get(op.a);
    const u64 repeats = machine.get(op.b);
    if (!claim(op, machine, repeats * size_of(op.a.type), at, trap)) return false;
    fill(at, size_of(op.a.type), value, repeats);
  } else {
    if (!claim(op, machine, u64{op.count} * op.element_size, at, trap)) return false;
    gather(at, static_cast<const u8*>(op.data), op.element_size, op.source_stride, op.count);
  }
  return true;
}

bool any_lane_holds(const Op& op, const Machine& machine, Trap& trap) {
  for (unsigned i = 0; i < op.lanes; ++i) {
    trap.a = machine.get(op.a.lane(i));
    trap.b = machine.get(op.b.lane(i));
    if (holds(op.condition, op.a.type, trap.a, trap.b)) return true;
  }
  return false;
}

bool call_host(const Op& op, Location location, Guest& guest) {
  Machine& machine = guest.machine();
  HostCall call{op.code, location, machine.get(op.a), machine.get(op.b), machine.get(op.c)};
  if (op.opcode == Opcode::HostCallIf && !holds(op.condition, op.a.type, call.a, call.b)) {
    return false;
  }
  guest.host_call(call);
  if (op.d.present()) write_as(op.d.type, machine.bytes() + op.d.offset(), call.result);
  return call.halt;
}

}  // namespace

Lanes evaluate(const Op& op, const Lanes& a, const Lanes& b, const Lanes& c) {
  const Type type = op.a.type;
  if (op.opcode == Opcode::Math) return apply(static_cast<MathFunction>(op.code), a, b, op.lanes);
  if (op.opcode == Opcode::Pow && is_float(type)) return power(a, b, op.lanes);
  if (op.opcode == Opcode::Reduce) return reduce(op, a, b);
  Lanes d{};
  for (unsigned i = 0; i < op.lanes; ++i) {
    switch (op.opcode) {
      case Opcode::Convert: d[i] = convert(op.d.type, type, a[i]); break;
      case Opcode::Compare: d[i] = holds(op.condition, type, a[i], b[i]); break;
      case Opcode::Select: d[i] = c[i] != 0 ? a[i] : b[i]; break;
      case Opcode::Permute: d[i] = a[b[i] % op.lanes]; break;
      default: d[i] = compute(op.opcode, type, a[i], b[i]);
    }
  }
  for (unsigned i = 0; op.opcode == Opcode::MulComplex && i + 1 < op.lanes; i += 2) {
    multiply_complex(&d[i], &a[i], &b[i]);
  }
  return d;
}

Outcome execute(const Op& op, Location location, Guest& guest, Trap& trap) {
  Machine& machine = guest.machine();
  const auto trapped = [&] {
    trap.code = op.code;
    trap.location = location;
    return Outcome::Trapped;
  };
  switch (info(op.opcode).form) {
    case Form::Load: load(op, location, guest); break;
    case Form::Store: store(op, location, guest); break;
    case Form::Fill:
      fill(machine.bytes() + op.d.offset(), size_of(op.d.type), machine.get(op.a), op.count);
      break;
    case Form::Copy: copy(op, {machine.bytes(), machine.memory_size()}); break;
    case Form::LoadCell:
      write_as(op.d.type, machine.bytes() + op.d.offset(),
               machine.get(chosen_cell(op, op.a, machine)));
      return Outcome::Next;
    case Form::StoreCell:
      write_as(op.d.type, machine.bytes() + chosen_cell(op, op.d, machine).offset(),
               machine.get(op.a));
      return Outcome::Next;
    case Form::CopyBytes: copy_bytes(op, machine); break;
    case Form::Put:
    case Form::PutData:
    case Form::Get:
      if (!use_buffer(op, machine, trap)) return trapped();
      break;
    case Form::TrapIf: return any_lane_holds(op, machine, trap) ? trapped() : Outcome::Next;
    case Form::Host:
      if (call_host(op, location, guest)) return Outcome::Halt;
      break;
    default:
      write_lanes(
          machine.bytes() + op.d.offset(), op.d.type,
          evaluate(op, read_lanes(machine, op.a, op.lanes), read_lanes(machine, op.b, op.lanes),
                   read_lanes(machine, op.c, op.lanes)),
          op.lanes);
      return Outcome::Next;
  }
  return machine.needs_engine() ? Outcome::Yield : Outcome::Next;
}

}  // namespace quintet::uop
