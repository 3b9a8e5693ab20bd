#include "frontends/dsg/lowering.h"

#include <algorithm>

namespace quintet::dsg {

using uop::constant;

void Lowering::lower_block(uop::Location location) {
  // Some commands emit nothing, so the builder's limit on ops would not end a block of them.
  constexpr u32 kMostSteps = 256;

  place_ = Place::of(location);
  for (u32 steps = 0; !out_.finished(); ++steps) {
    // Both arms of an IF meet in one block, so that the compiler sees a diamond.
    const bool joins = steps != 0 && code_.op_at(place_.at) == Op::EndIf;
    if (out_.full() || steps == kMostSteps || joins) return out_.jump(place_.location());

    const Command command = code_.decode(place_.at);
    if (lower_run(command)) continue;
    out_.begin(place_.location());
    place_.at = command.next;
    try {
      lower_command(command);
    } catch (const Fault& fault) {
      fail_with(fault);
    }
  }
}

void Lowering::lower_command(const Command& c) {
  switch (c.op) {
    case Op::Nop:
    case Op::EndIf: return;
    case Op::Break: throw Fault{"the spec stopped itself", ErrorCode::Aborted};
    case Op::Reformat:
      throw Fault{"the format does not define what this command does", ErrorCode::BadInstruction};
    case Op::StructElem:
    case Op::EndStruct:
    case Op::PackParam:
    case Op::EndPackspec: throw Fault{"it is outside its definition", ErrorCode::BadInstruction};

    case Op::Reserve:
    case Op::Free:
    case Op::Reference:
    case Op::DeclareRng:
    case Op::DeclareRandomDist:
    case Op::PrintValue:
    case Op::PrintText:
    case Op::PrintStruct: return out_.host_call(kPerformCommand);
    case Op::GetRandomNumber: return draw(c);
    case Op::EndSpec: out_.host_call(kPerformCommand); return out_.halt(location_of(c.at));

    case Op::Move:
      return assign(cells_.whole(c.d()),
                    c.uses_a() ? cells_.whole(c.a()) : constant(Type::U64, c.immediate()));
    case Op::Arith: return arithmetic(c);
    case Op::Logic: return logic(c);

    case Op::If: return branch_if(c);
    case Op::Else: return out_.jump(location_of(outline_.scope_of(c.at).closer));
    case Op::Loop: return enter_loop(c);
    case Op::EndLoop: return repeat_loop(c);
    case Op::BreakLoop: return out_.jump(location_of(outline_.scope_of(c.at).after));
    case Op::StartConstructor:
    case Op::StartPackspec: place_.at = outline_.scope_of(c.at).after; return;
    case Op::Construct: return construct(c);
    case Op::EndConstructor: return return_to_caller();

    case Op::SwitchFocus: return switch_focus(c);
    case Op::Write: return write(c);
    case Op::WriteArray: return write_array(c);
    case Op::Read: return read(c);
    case Op::BlockCopy: return block_copy(c);
    case Op::GetPointer: check_focus(); return assign(cells_.whole(c.d()), pointer());
    case Op::SetPointer: return set_pointer(c);
    case Op::AlignPointer: return align_pointer(c);

    case Op::StartStruct: return define_structure(c);
    case Op::WriteStruct: return write_structure(c);
    case Op::CopyStruct: return copy_structure(c);
    case Op::CopyParam: return copy_parameter(c);
    case Op::WriteParam: return write_parameter(c);
    case Op::ReadParam: return read_parameter(c);
    case Op::WriteParamComponent: return write_component(c);
  }
}

void Lowering::fail_with(const Fault& fault) {
  std::vector<Fault>& faults = lowered_.faults;
  const size_t index = std::ranges::find(faults, fault.reason, &Fault::reason) - faults.begin();
  if (index == faults.size()) faults.push_back(fault);
  out_.trap(kFirstFault + index);
}

uop::Location Lowering::location_of(u32 at) const {
  return Place{at, place_.context, place_.focus}.location();
}

void Lowering::assign(Operand to, Operand from) {
  out_.move(to, from.is_constant() ? from.as(to.type) : from);
}

uop::Operand Lowering::computed(Type type, Opcode opcode, Operand a, Operand b) {
  const Operand result = out_.temporary(type);
  out_.compute(opcode, result, a, b);
  return result;
}

uop::Operand Lowering::from_host(Type type, uop::Effects effects) {
  const Operand result = out_.temporary(type);
  out_.host_call(kPerformCommand, result, {}, {}, {}, effects);
  return result;
}

// The host then performs the command, and so finds the fault and says what it is.
void Lowering::fail_if(Condition condition, Operand a, Operand b) {
  out_.host_call_if(condition, a, b, kPerformCommand);
}

void Lowering::draw(const Command& c) {
  if (outline_.generators == 0) return out_.host_call(kPerformCommand);
  const auto parameter = [&](Type type, u32 field) {
    return cells_.distribution(c.bits(5, 0), type, field);
  };
  const Operand values = parameter(Type::U64, offsetof(Distribution, values));
  const Operand generator = parameter(Type::U32, offsetof(Distribution, generator));
  fail_if(Condition::Eq, values, constant(Type::U64, 0));
  const Operand index = out_.temporary(Type::U32);
  const Operand word = out_.temporary(Type::U32);
  out_.load_cell(index, cells_.next_words(), generator);
  out_.load_cell(word, cells_.words(), index);
  out_.store_cell(cells_.next_words(), generator,
                  computed(Opcode::Add, index, constant(Type::U32, 1)));
  out_.host_call_if(Condition::Eq, index, parameter(Type::U32, offsetof(Distribution, last_word)),
                    kDrawAhead, generator, {{}, cells_.generators()});
  const Operand above =
      computed(Opcode::Shr, computed(Opcode::Mul, values, word), constant(Type::U64, 32));
  set_register(c.d(), Opcode::Add, parameter(Type::I32, offsetof(Distribution, lowest)), above,
               true);
}

void Lowering::set_register(u32 reg, Opcode opcode, Operand a, Operand b, bool sign_extend) {
  if (!outline_.wide[reg]) return out_.compute(opcode, Cells::low(reg), a, b);
  assign(cells_.whole(reg), computed(sign_extend ? Type::I32 : Type::U32, opcode, a, b));
}

void Lowering::arithmetic(const Command& c) {
  constexpr std::array kOperations = {Opcode::Add, Opcode::Sub, Opcode::Mul};
  set_register(c.d(), kOperations.at(c.bits(3, 0)), Cells::value_of(c.left()),
               Cells::value_of(c.right()), c.bit(19));
}

void Lowering::logic(const Command& c) {
  constexpr std::array kOperations = {Opcode::Shl, Opcode::Shr, Opcode::Or,
                                      Opcode::And, Opcode::Xor, Opcode::Xor};
  const auto operation = static_cast<Logic>(c.bits(3, 0));
  Operand right = operation == Logic::Not ? constant(Type::U32, ~0U) : Cells::value_of(c.right());
  // Micro-ops shift in 64 bits, where a count of 32 already clears a 32-bit result.
  if (operation == Logic::ShiftLeft || operation == Logic::ShiftRight) {
    right = right.is_constant() ? constant(Type::U32, std::min<u64>(right.bits, 32))
                                : computed(Opcode::Min, right, constant(Type::U32, 32));
  }
  set_register(c.d(), kOperations.at(c.bits(3, 0)), Cells::value_of(c.left()), right);
}

}  // namespace quintet::dsg
