#include "frontends/pru/lower.h"

#include "frontends/pru/layout.h"
#include "frontends/pru/pins.h"

namespace quintet::pru {
namespace {

using uop::Condition;
using uop::Opcode;
using uop::Type;

constexpr uop::Operand integer(i64 value) { return uop::constant(Type::I32, value); }
constexpr uop::Operand natural(u64 value) { return uop::constant(Type::U32, value); }

constexpr Condition condition_of(Relation relation) {
  constexpr Condition kConditions[] = {Condition::Eq, Condition::Ne, Condition::Ge,
                                       Condition::Le, Condition::Gt, Condition::Lt};
  return kConditions[static_cast<size_t>(relation)];
}

constexpr bool holds(Relation relation, u32 x, u32 y) {
  const bool results[] = {x == y, x != y, x >= y, x <= y, x > y, x < y};
  return results[static_cast<size_t>(relation)];
}

class Lowering {
 public:
  Lowering(const Plan& plan, Place place, bool outputs_are_watched, uop::Builder& builder)
      : plan_(plan), place_(place), outputs_are_watched_(outputs_are_watched), out_(builder) {}

  void block() {
    if (place_.alarm) return answer_alarm();
    while (!out_.finished()) {
      if (place_.in_script()) {
        script_step();
      } else {
        action_step();
      }
    }
  }

 private:
  void answer_alarm() {
    out_.begin(place_.location(), 0);
    out_.host_call(kAnswerAlarm);
    place_.alarm = false;
    out_.jump(place_.location());
  }

  // Starts a step at the current place and moves past it, unless the block has no room left.
  bool begin(u32 size, u32 instructions) {
    if (!out_.empty() && out_.full()) {
      out_.jump(place_.location());
      return false;
    }
    out_.begin(place_.location(), instructions);
    place_.offset += size;
    return true;
  }

  void action_step() {
    const uop::Location here = place_.location();
    const Action& action = plan_.actions[place_.offset];
    if (!begin(1, action.kind == Action::Kind::Direct ? 1 : 0)) return;
    switch (action.kind) {
      case Action::Kind::Direct:
        if (action.instruction.verb != Verb::Halt) instruction(action.instruction);
        return;
      case Action::Kind::Run:
        out_.move(kNextAction, natural(place_.offset));
        return out_.jump(Place{action.script + 1}.location());
      case Action::Kind::End: return out_.halt(here);
      // The host sets labels, so that no block writes them and the JIT may take them as constants.
      default: return out_.host_call(kAct);
    }
  }

  void script_step() {
    const std::span<const u32> rest = words().subspan(place_.offset);
    if (rest.empty()) {
      if (begin(0, 0)) leave_script();
      return;
    }
    const Decoded decoded = decode(rest);
    if (!begin(decoded.size, 1)) return;
    if (!decoded.flaw.empty()) return out_.trap(kFlawed);
    instruction(decoded.instruction);
  }

  void instruction(const Instruction& in) {
    switch (in.verb) {
      case Verb::Nop: return;
      case Verb::Set:
      case Verb::Declare: return set(in);
      case Verb::Output: return output(in);
      case Verb::Arithmetic: return arithmetic(in);
      case Verb::Wait:
      case Verb::WaitFinely: return wait(in);
      case Verb::Goto: return jump(read(in.z));
      case Verb::If: return branch(in);
      case Verb::Get:
        return out_.host_call(kReturn, {}, read(in.x), {}, {}, {kEventCells, kEventCells});
      case Verb::Halt: return leave_script();
    }
  }

  // Checks an element's index and gives its address.
  uop::Builder::Address locate(Operand element) {
    const uop::Operand index = cell_at(element.value);
    const uop::Operand unsigned_index = index.as(Type::U32);
    if (element.base == kPinBase) {
      out_.trap_if(Condition::Ge, unsigned_index, natural(kPinCount), kBadPin);
      return {unsigned_index, kCellBytes, kPinsAt};
    }
    // The length is an ordinary cell that may hold anything, so it cannot stand for the second
    // test.
    const u32 first = element.base + 1U;
    out_.trap_if(Condition::Ge, index, cell_at(element.base), kBadIndex);
    out_.trap_if(Condition::Ge, unsigned_index, natural(kCellCount - first), kPastMemory);
    return {unsigned_index, kCellBytes, first * kCellBytes};
  }

  uop::Operand read(Operand operand) {
    if (operand.is_constant()) return integer(operand.value);
    if (operand.is_variable()) return cell_at(operand.value);
    const uop::Operand value = out_.temporary(Type::I32);
    out_.load(value, locate(operand));
    return value;
  }

  void set(const Instruction& in) {
    if (in.x.is_element()) {
      const uop::Builder::Address destination = locate(in.x);
      out_.store(destination, read(in.y));
    } else if (in.y.is_element()) {
      out_.load(cell_at(in.x.value), locate(in.y));
    } else {
      out_.move(cell_at(in.x.value), read(in.y));
    }
  }

  void output(const Instruction& in) {
    const uop::Operand index = read(in.x);
    if (index.is_cell()) {
      out_.trap_if(Condition::Ge, index.as(Type::U32), natural(kPinCount), kBadPin);
    }
    const uop::Operand value = read(in.y);
    if (outputs_are_watched_)
      return out_.host_call(kOutput, {}, natural(static_cast<u32>(in.device)), index, value);
    record(in.device, index, in.device == Device::Dio ? level_of(value) : value);
  }

  uop::Operand level_of(uop::Operand value) {
    if (value.is_constant()) return integer(value.bits != 0);
    const uop::Operand level = out_.temporary(Type::U32);
    out_.compute(Opcode::Sign, level, value.as(Type::U32));
    return level.as(Type::I32);
  }

  void record(Device device, uop::Operand index, uop::Operand value) {
    static_assert(sizeof(Event) == 16 && offsetof(Event, device) == 8 &&
                  offsetof(Event, index) == 9 && offsetof(Event, value) == 12);
    out_.host_call_if(Condition::Eq, kEvents.cursor(), kEvents.limit(), kMakeRoom, {},
                      {kEventCells, kEventCells});
    uop::Operand place = natural(index.as(Type::U8).bits << 8 | static_cast<u8>(device));
    if (index.is_cell()) {
      place = out_.temporary(Type::U32);
      out_.compute(Opcode::Shl, place, index.as(Type::U32), natural(8));
      out_.compute(Opcode::Or, place, place, natural(static_cast<u8>(device)));
    }
    for (const uop::Operand part : {kClock, place, value})
      out_.put(kEvents, part, natural(1), kFlawed);
    if (device != Device::Dio) return;
    if (index.is_constant()) return out_.move(pin_cell(index.as(Type::U8).bits), value);
    out_.store({index.as(Type::U32), kCellBytes, kPinsAt}, value);
  }

  void arithmetic(const Instruction& in) {
    if (in.x.is_variable()) return update(in.arithmetic, cell_at(in.x.value), read(in.y));
    const uop::Builder::Address address = locate(in.x);
    const uop::Operand y = read(in.y);
    const uop::Operand x = out_.temporary(Type::I32);
    if (in.arithmetic != Arithmetic::Not) out_.load(x, address);
    update(in.arithmetic, x, y);
    out_.store(address, x);
  }

  void update(Arithmetic operation, uop::Operand x, uop::Operand y) {
    switch (operation) {
      case Arithmetic::Add: return out_.compute(Opcode::Add, x, x, y);
      case Arithmetic::Sub: return out_.compute(Opcode::Sub, x, x, y);
      case Arithmetic::Mul: return out_.compute(Opcode::Mul, x, x, y);
      case Arithmetic::Div: return out_.compute(Opcode::Div, x, x, divisor(y));
      case Arithmetic::Mod: return out_.compute(Opcode::Rem, x, x, divisor(y));
      case Arithmetic::Bsl: return out_.compute(Opcode::Shl, x, x, shift_count(y));
      case Arithmetic::Bsr: return out_.compute(Opcode::Shr, x, x, shift_count(y));
      case Arithmetic::And: return out_.compute(Opcode::And, x, x, y);
      case Arithmetic::Or: return out_.compute(Opcode::Or, x, x, y);
      case Arithmetic::Not: return out_.compute(Opcode::Xor, x, y, integer(-1));
    }
  }

  uop::Operand divisor(uop::Operand y) {
    if (y.is_cell() || y.bits == 0) out_.trap_if(Condition::Eq, y, integer(0), kZeroDivisor);
    return y;
  }

  uop::Operand shift_count(uop::Operand y) {
    if (y.is_constant()) return integer(y.bits & 31);
    const uop::Operand count = out_.temporary(Type::I32);
    out_.compute(Opcode::And, count, y, integer(31));
    return count;
  }

  void wait(const Instruction& in) {
    const auto time = [](u64 microseconds) { return uop::constant(Type::U64, microseconds); };
    u64 fixed = in.y.value;
    if (in.x.is_constant()) {
      fixed += u64{in.x.value} * 1000;
    } else {
      const uop::Operand milliseconds = read(in.x);
      const uop::Operand length = out_.temporary(Type::U64);
      out_.trap_if(Condition::Lt, milliseconds, integer(0), kNegativeWait);
      out_.move(length, milliseconds);
      out_.compute(Opcode::Mul, length, length, time(1000));
      out_.compute(Opcode::Add, kClock, kClock, length);
    }
    if (fixed != 0) out_.compute(Opcode::Add, kClock, kClock, time(fixed));
    const Place ringing{place_.unit, place_.offset, true};
    out_.branch(Condition::Ge, kClock, kAlarm, ringing.location(), place_.location());
  }

  void jump(uop::Operand target) {
    if (is_fixed(target)) return out_.jump(at_word(target.bits));
    out_.jump_via(computed(target));
  }

  void branch(const Instruction& in) {
    const uop::Operand x = read(in.x);
    const uop::Operand y = read(in.y);
    const uop::Operand target = read(in.z);
    const Condition condition = condition_of(in.relation);
    if (x.is_constant() && y.is_constant()) {
      if (holds(in.relation, in.x.value, in.y.value)) jump(target);
    } else if (is_fixed(target)) {
      out_.branch(condition, x, y, at_word(target.bits), place_.location());
    } else {
      out_.branch_via(condition, x, y, computed(target), place_.location());
    }
  }

  void leave_script() { out_.jump_via({.offset = kNextAction}); }

  std::span<const u32> words() const { return plan_.scripts[place_.script()].words; }
  uop::Location at_word(u32 offset) const { return Place{place_.unit, offset}.location(); }
  bool is_fixed(uop::Operand target) const {
    return target.is_constant() && target.bits <= words().size();
  }
  uop::Builder::Computed computed(uop::Operand target) const {
    return {target.as(Type::U32), at_word(0), static_cast<u32>(words().size()), kBadTarget};
  }

  const Plan& plan_;
  Place place_;
  bool outputs_are_watched_;
  uop::Builder& out_;
};

}  // namespace

void lower(const Plan& plan, uop::Location location, bool outputs_are_watched,
           uop::Builder& builder) {
  Lowering(plan, Place::of(location), outputs_are_watched, builder).block();
}

}  // namespace quintet::pru
