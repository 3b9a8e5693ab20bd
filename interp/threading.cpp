// Chooses the handler of each micro-op.

#include <algorithm>

#include "interp/handlers.h"
#include "uop/arithmetic.h"

namespace quintet::interp {
namespace {

using uop::Condition;
using uop::Form;
using uop::Op;
using uop::Opcode;
using uop::Operand;
using uop::Type;

unsigned index(Type type) { return static_cast<unsigned>(type); }
unsigned size_index(unsigned size) { return std::min(size, kSizeCount) - 1; }
unsigned size_index(Type type) { return size_index(size_of(type)); }

// Whether reading the operand as `type` gives its value.
bool reads_as(Operand operand, Type type) {
  if (!operand.present() || operand.type == type) return true;
  if (is_float(operand.type) || is_float(type)) return false;
  return operand.is_constant() ? wrap(type, operand.bits) == operand.bits
                               : size_of(type) == 8 && size_of(operand.type) == 8;
}

// The low bytes of these results depend only on the low bytes of the operands.
bool is_modular(Opcode opcode) {
  using enum Opcode;
  return opcode == Add || opcode == Sub || opcode == Mul || opcode == And || opcode == Or ||
         opcode == Xor || opcode == Neg;
}

bool has_low_bytes(Operand operand, Type type) {
  return !operand.is_cell() || size_of(operand.type) >= size_of(type);
}

// Whether writing d lane by lane, upward, leaves the lanes still to be read as they were.
bool streams(const Op& op, Operand source) {
  return !source.is_cell() ||
         (source.type == op.d.type && (source.offset() >= op.d.offset() ||
                                       uop::Range::of(source, op.lanes).end <= op.d.offset()));
}

class Threader {
 public:
  Threader(ThreadedNode& node, const uop::Machine& machine)
      : node_(node), bytes_(machine.bytes()) {}

  Instruction thread(const Op& op) {
    Instruction in{nullptr, op.d.is_cell() ? bytes_ + op.d.offset() : nullptr, address(op.a),
                   address(op.b.present() ? op.b : op.a)};
    in.handler = choose(op, in);
    if (in.handler == nullptr) in.handler = handlers_.general;
    return in;
  }

 private:
  // A constant is little-endian and widened, so its low bytes serve for any narrower type.
  const u8* address(const Operand& operand) const {
    return operand.is_cell() ? bytes_ + operand.offset()
                             : reinterpret_cast<const u8*>(&operand.bits);
  }

  const u8* spread(Operand constant, Type type, unsigned lanes) {
    const size_t first = node_.constants.size();
    node_.constants.resize(first + uop::kMaxLanes);
    u8* const bytes = reinterpret_cast<u8*>(&node_.constants[first]);
    for (unsigned i = 0; i < lanes; ++i) write_as(type, bytes + i * size_of(type), constant.bits);
    return bytes;
  }

  const void* choose(const Op& op, Instruction& in) {
    switch (info(op.opcode).form) {
      case Form::Unary:
      case Form::Binary: return op.lanes == 1 ? scalar(op) : vector(op, in);
      case Form::Convert:
        return op.lanes == 1 ? handlers_.convert[index(op.d.type)][index(op.a.type)] : nullptr;
      case Form::Compare: return conditional(op, in, handlers_.compare);
      case Form::TrapIf: return conditional(op, in, handlers_.trap_if);
      case Form::Select:
        if (op.lanes > 1 || !has_low_bytes(op.a, op.d.type) || !has_low_bytes(op.b, op.d.type)) {
          return nullptr;
        }
        in.extra = reinterpret_cast<u64>(address(op.c));
        return handlers_.select[size_index(op.d.type)];
      case Form::Load:
      case Form::Store: return access(op, in);
      case Form::Put:
        if (!op.b.is_constant() || op.b.bits != 1) return nullptr;
        in.d = bytes_ + op.buffer.offset;
        return handlers_.put[size_index(op.a.type)];
      case Form::Wires: return handlers_.wires;
      case Form::Jump:
      case Form::Branch: {
        in.d = const_cast<u8*>(address(op.c));
        in.extra = index(op.c.type);
        if (op.opcode == Opcode::JumpVia) return handlers_.jump_via;
        if (info(op.opcode).form == Form::Jump) return handlers_.jump;
        const void* handler = conditional(op, in, handlers_.branch);
        return handler != nullptr ? handler : handlers_.leave;
      }
      case Form::End: return handlers_.leave;
      default: return nullptr;
    }
  }

  const void* scalar(const Op& op) const {
    const Type type = op.d.type;
    if (op.opcode == Opcode::Math || op.opcode == Opcode::Pow) return nullptr;
    const auto* quick = std::find(std::begin(kQuickOps), std::end(kQuickOps), op.opcode);
    const bool uniform = is_modular(op.opcode)
                             ? has_low_bytes(op.a, type) && has_low_bytes(op.b, type)
                             : is_signed(op.a.type) == is_signed(type) && reads_as(op.a, type) &&
                                   reads_as(op.b, type);
    if (quick == std::end(kQuickOps) || !uniform) return handlers_.mixed;
    return handlers_.compute[quick - kQuickOps][index(type)];
  }

  const void* vector(const Op& op, Instruction& in) {
    const Type type = op.d.type;
    const Kernel kernel = kernel_for(op.opcode, type);
    if (kernel == nullptr || op.a.type != type || !reads_as(op.b, type) || !streams(op, op.a) ||
        !streams(op, op.b)) {
      return nullptr;
    }
    if (op.a.is_constant()) in.a = spread(op.a, type, op.lanes);
    if (!op.b.is_cell()) in.b = op.b.present() ? spread(op.b, type, op.lanes) : in.a;
    if (is_float(type) && op.lanes == 2) {
      if (op.opcode == Opcode::Move) return handlers_.real_pair[0];
      if (op.opcode == Opcode::Add) return handlers_.real_pair[1];
      if (op.opcode == Opcode::Sub) return handlers_.real_pair[2];
      if (op.opcode == Opcode::Mul) return handlers_.real_pair[3];
    }
    in.extra = reinterpret_cast<u64>(kernel);
    return handlers_.kernel;
  }

  static const void* conditional(const Op& op, Instruction& in,
                                 const void* const (&table)[kConditionCount][uop::kTypeCount]) {
    if (op.lanes > 1) return nullptr;
    const Type type = op.a.is_constant() && op.b.is_cell() ? op.b.type : op.a.type;
    const bool same_order =
        is_signed(type) == is_signed(op.a.type) || op.condition <= Condition::Ne;
    if (!same_order || !reads_as(op.a, type) || !reads_as(op.b, type)) return nullptr;
    Condition condition = op.condition;
    if (condition >= Condition::Gt) {
      condition = condition == Condition::Gt ? Condition::Lt : Condition::Le;
      std::swap(in.a, in.b);
    }
    return table[static_cast<unsigned>(condition)][index(type)];
  }

  const void* access(const Op& op, Instruction& in) {
    node_.touched.resize(node_.block.ops.size(), {~u32{0}, 0});
    u8* const touched = reinterpret_cast<u8*>(&node_.touched[&op - node_.block.ops.data()]);
    in.extra = std::bit_cast<u64>(Access{op.displacement, op.scale});
    if (op.opcode == Opcode::Load) {
      in.b = touched;
      return op.lanes > 1 ? handlers_.load_vector
                          : handlers_.load[index(op.a.type)][size_index(op.d.type)];
    }
    in.d = touched;
    if (op.lanes == 1) return handlers_.store[index(op.a.type)][size_index(op.b.type)];
    if (op.b.is_constant()) in.b = spread(op.b, op.b.type, op.lanes);
    return handlers_.store_vector;
  }

  ThreadedNode& node_;
  u8* bytes_;
  const Handlers& handlers_ = handlers();
};

}  // namespace

void thread(ThreadedNode& node, const uop::Machine& machine) {
  size_t constants = 0;
  for (const Op& op : node.block.ops) {
    if (op.lanes > 1) constants += op.a.is_constant() + op.b.is_constant();
  }
  node.constants.reserve(constants * uop::kMaxLanes);  // Instructions point into it
  node.cost = node.block.instructions;
  node.code.reserve(node.block.ops.size());
  Threader threader(node, machine);
  for (const Op& op : node.block.ops) node.code.push_back(threader.thread(op));
}

}  // namespace quintet::interp
