#include "frontends/psc/lower.h"

namespace quintet::psc {
namespace {

using uop::Condition;
using uop::Opcode;
using uop::Type;

// Up to this many words become moves, and so can stay in registers.
constexpr u16 kLongestUnrolledCopy = 6;

constexpr uop::Operand literal(u16 value) { return uop::constant(Type::U16, value); }

class Lowering {
 public:
  Lowering(const Code& code, bool has_handler, uop::Builder& builder)
      : code_(code), has_handler_(has_handler), out_(builder) {}

  void block(uop::Location location) {
    index_ = index_of(location);
    if (ending_of(location) != Ending::None || index_ == code_.instructions.size()) {
      out_.begin(location, 0);
      return out_.halt(ending_of(location) != Ending::None ? location : at(index_));
    }
    for (; !out_.finished(); ++index_) {
      if (index_ == code_.instructions.size()) return out_.halt(at(index_));
      if (out_.full()) return out_.jump(at(index_));
      out_.begin(at(index_));
      instruction(code_.instructions[index_]);
    }
  }

 private:
  uop::Location at(u32 index) const {
    return location_of(index, index == code_.instructions.size() ? Ending::End : Ending::None);
  }

  void copy(u16 to, u16 to_step, u16 from, u16 from_step, u16 count) {
    if (count > kLongestUnrolledCopy) {
      return out_.copy(word_at(to), to_step * kWordBytes, word_at(from), from_step * kWordBytes,
                       count);
    }
    for (; count > 0; --count, to += to_step, from += from_step)
      out_.move(word_at(to), word_at(from));
  }

  void instruction(const Instruction& in) {
    const auto [a, b, c, d, e] = in.operands;
    const uop::Operand target = word_at(a);
    const uop::Operand source = in.signature() == "AA" ? word_at(b) : literal(b);
    switch (in.mnemonic) {
      using enum Mnemonic;
      case NOP: return;
      case HLT: return out_.halt(location_of(index_, Ending::Halt));
      case JCN: return jump(a, word_at(b), at(code_.labels[in.label].target));
      case MOVL:
      case MOVR: return out_.move(target, source);
      case FILL:
        if (a <= b) out_.fill(target, literal(c), b - a + 1U);
        return;
      case COPY: return copy(a, c, b, d, e);
      case INT:
        return out_.host_call(a, {}, {}, {}, {},
                              has_handler_ ? uop::Effects{} : uop::Effects{.writes = {}});
      case INTM: return attach(a, b <= c ? u64{c - b + 1U} << 32 | b : 0);
      case INTR: return attach(a, 0);
      case INC: return out_.compute(Opcode::Add, target, target, literal(1));
      case DEC: return out_.compute(Opcode::Sub, target, target, literal(1));
      case ADDL:
      case ADDR: return out_.compute(Opcode::Add, target, target, source);
      case SUBL:
      case SUBR: return out_.compute(Opcode::Sub, target, target, source);
      case MULL:
      case MULR: return out_.compute(Opcode::Mul, target, target, source);
      case DIVL:
      case DIVR: return divide(Opcode::Div, target, source);
      case MODL:
      case MODR: return divide(Opcode::Rem, target, source);
    }
  }

  void attach(u32 interrupt, u64 range) {
    out_.move(attachment_of(code_.memory_words, interrupt), uop::constant(Type::U64, range));
  }

  void jump(u16 condition, uop::Operand value, uop::Location target) {
    if (condition == kAlways) return out_.jump(target);
    if (condition != kIfZero && condition != kIfNotZero) return;
    out_.branch(condition == kIfZero ? Condition::Eq : Condition::Ne, value, literal(0), target,
                at(index_ + 1));
  }

  // A zero divisor is a normal end, not a trap. So the division is one that zero leaves without
  // effect, and the test comes after it.
  void divide(Opcode opcode, uop::Operand target, uop::Operand divisor) {
    const uop::Location stopped = location_of(index_, Ending::DivisionByZero);
    if (divisor.is_constant()) {
      if (divisor.bits == 0) return out_.halt(stopped);
      return out_.compute(opcode, target, target, divisor);
    }
    if (divisor == target) {
      divisor = out_.temporary(Type::U16);
      out_.move(divisor, target);
    }
    uop::Operand harmless = divisor;
    if (opcode == Opcode::Div) {
      harmless = out_.temporary(Type::U16);
      out_.compute(Opcode::Max, harmless, divisor, literal(1));
    }
    out_.compute(opcode, target, target, harmless);
    out_.branch(Condition::Eq, divisor, literal(0), stopped, at(index_ + 1));
  }

  const Code& code_;
  bool has_handler_;
  uop::Builder& out_;
  u32 index_ = 0;
};

}  // namespace

void lower(const Code& code, uop::Location location, bool has_handler, uop::Builder& builder) {
  Lowering(code, has_handler, builder).block(location);
}

}  // namespace quintet::psc
