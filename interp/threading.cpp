// Chooses the handler of each micro-op.

#include <algorithm>
#include <optional>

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

bool has_low_bytes(Operand operand, Type type) {
  return !operand.is_cell() || size_of(operand.type) >= size_of(type);
}

// The unsigned type of the result's size, where that gives the same bits.
Type plainest_type(const Op& op) {
  const bool same_bits =
      op.opcode == Opcode::Move || (is_modular(op.opcode) && !is_float(op.d.type));
  return same_bits ? static_cast<Type>(size_index(op.d.type)) : op.d.type;
}

// Add, Sub and Mul have handlers that the other ops lack.
std::optional<unsigned> arithmetic_index(Opcode opcode) {
  if (opcode < Opcode::Add || opcode > Opcode::Mul) return std::nullopt;
  return static_cast<unsigned>(opcode) - static_cast<unsigned>(Opcode::Add);
}

// The handler in a table by kVectorSizes, or null.
const void* by_vector_size(const void* const (&table)[kVectorSizeCount], unsigned size) {
  const auto* found = std::ranges::find(kVectorSizes, size);
  return found == std::end(kVectorSizes) ? nullptr : table[found - kVectorSizes];
}

class Threader {
 public:
  Threader(ThreadedNode& node, const uop::Machine& machine, bool profiles_addresses)
      : node_(node),
        machine_(machine),
        bytes_(machine.bytes()),
        profiles_addresses_(profiles_addresses) {}

  void thread(const Op& op, Instruction& in) {
    in = {nullptr, op.d.is_cell() ? bytes_ + op.d.offset() : nullptr, address(op.a),
          address(op.b.present() ? op.b : op.a)};
    in.handler = choose(op, in);
    if (in.handler == nullptr) in.handler = is_pure(op.opcode) ? kernel(op, in) : handlers_.general;
    // A constant is better kept beside the handler than in the Op, a cache line away.
    const Operand& constant = op.b.is_constant() ? op.b : op.a;
    const uop::Form form = info(op.opcode).form;
    if (!constant.is_constant() || op.lanes != 1 || in.extra != 0 ||
        (form > Form::Compare && op.opcode != Opcode::Branch))
      return;
    in.extra = constant.bits;
    for (const u8** operand : {&in.a, &in.b}) {
      if (*operand == address(constant)) *operand = reinterpret_cast<const u8*>(&in.extra);
    }
  }

  // Gives the first the superinstruction for both, if there is one.
  void pair(Instruction& first, const Instruction& second) const {
    const auto* const all = std::begin(handlers_.pairable);
    const size_t row = std::find(all, all + kFirstCount, first.handler) - all;
    const size_t column = row == kFirstCount
                              ? kSecondCount
                              : std::find(all, all + kSecondCount, second.handler) - all;
    if (column != kSecondCount) first.handler = handlers_.pair[row][column];
  }

 private:
  // A constant is little-endian and widened, so its low bytes serve for any narrower type.
  const u8* address(const Operand& operand) const {
    return operand.is_cell() ? bytes_ + operand.offset()
                             : reinterpret_cast<const u8*>(&operand.bits);
  }

  uop::OpProfile& profile_of(const Op& op) {
    node_.profiles.resize(node_.block.ops.size());
    return node_.profiles[&op - node_.block.ops.data()];
  }

  // Null if the op has no handler of its own.
  const void* choose(const Op& op, Instruction& in) {
    switch (info(op.opcode).form) {
      case Form::Unary:
      case Form::Binary: return op.lanes == 1 ? scalar(op) : vector(op);
      case Form::Convert:
        return op.lanes == 1 ? handlers_.convert[index(op.d.type)][index(op.a.type)] : nullptr;
      case Form::Compare: return conditional(op, in, handlers_.compare);
      case Form::TrapIf: return conditional(op, in, handlers_.unless);
      case Form::Host:
        if (op.opcode == Opcode::HostCall) return nullptr;
        profile_of(op);
        return conditional(op, in, handlers_.unless);
      case Form::Select:
        if (op.lanes > 1 || !has_low_bytes(op.a, op.d.type) || !has_low_bytes(op.b, op.d.type)) {
          return nullptr;
        }
        in.extra = reinterpret_cast<u64>(address(op.c));
        return handlers_.select[size_index(op.d.type)];
      case Form::Load:
      case Form::Store: return access(op, in);
      case Form::LoadCell:
      case Form::StoreCell:
        if (op.b.type != Type::U32 || !has_low_bytes(op.a, op.d.type)) return nullptr;
        in.extra = std::bit_cast<u64>(CellArray{op.count - 1, op.source_stride});
        return (op.opcode == Opcode::LoadCell ? handlers_.load_cell
                                              : handlers_.store_cell)[size_index(op.d.type)];
      case Form::Put:
        if (op.b.is_cell()) profile_of(op);
        if (op.b.is_cell() || op.b.bits != 1) return nullptr;
        in.d = bytes_ + op.buffer.offset;
        return handlers_.put[size_index(op.a.type)];
      case Form::Get: in.a = bytes_ + op.buffer.offset; return handlers_.get[size_index(op.d.type)];
      case Form::CopyBytes:
        in.d = const_cast<u8*>(address(op.c));
        in.extra = reinterpret_cast<u64>(&profile_of(op));
        return op.c.type == Type::U32 ? handlers_.copy_bytes : nullptr;
      case Form::Wires: return handlers_.wires;
      case Form::Jump:
      case Form::Branch: {
        in.d = const_cast<u8*>(address(op.c));
        if (op.c.present()) in.extra = index(op.c.type);
        if (op.opcode == Opcode::JumpVia) return handlers_.jump_via[size_index(op.c.type)];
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
    const auto* quick = std::ranges::find(kQuickOps, op.opcode);
    if (quick == std::end(kQuickOps)) return nullptr;
    const bool uniform = is_modular(op.opcode)
                             ? has_low_bytes(op.a, type) && has_low_bytes(op.b, type)
                             : is_signed(op.a.type) == is_signed(type) && reads_as(op.a, type) &&
                                   reads_as(op.b, type);
    if (uniform) return handlers_.compute[quick - kQuickOps][index(plainest_type(op))];
    const std::optional<unsigned> arithmetic = arithmetic_index(op.opcode);
    if (!arithmetic || size_of(type) < 4 || !has_low_bytes(op.a, type)) return handlers_.mixed;
    return handlers_.widening[*arithmetic][size_of(type) / 8][index(op.b.type)];
  }

  const void* vector(const Op& op) const {
    if (op.opcode != Opcode::Move || !op.a.is_cell() || op.a.type != op.d.type) return nullptr;
    const unsigned size = op.lanes * size_of(op.d.type);
    if (size <= 4 || size == 8) return handlers_.compute[0][size_index(size)];
    return by_vector_size(handlers_.move_vector, size);
  }

  const void* kernel(const Op& op, Instruction& in) {
    const uop::KernelPlan& plan = node_.plans.emplace_front(op, bytes_);
    in = {nullptr, plan.d, plan.a, plan.b, reinterpret_cast<u64>(&plan)};
    if (plan.converts()) return handlers_.plan;
    const bool is_bitwise = op.opcode >= Opcode::And && op.opcode <= Opcode::Xor;
    const auto* packed = std::ranges::find_if(kPackedOps, [&](const PackedOp& one) {
      return one.opcode == op.opcode && one.size == op.lanes * size_of(op.d.type) &&
             (is_bitwise || one.type == plainest_type(op));
    });
    return packed != std::end(kPackedOps) ? handlers_.packed[packed - kPackedOps]
                                          : handlers_.kernel;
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
    uop::OpProfile& profile = profile_of(op);
    if (!profiles_addresses_) profile.ranges.front() = {0, machine_.memory_size()};
    in.extra = std::bit_cast<u64>(Access{op.displacement, op.scale});
    const bool loads = op.opcode == Opcode::Load;
    if (loads) {
      in.b = reinterpret_cast<u8*>(&profile);
    } else {
      in.d = reinterpret_cast<u8*>(&profile);
    }
    if (op.lanes > 1 && op.b.is_constant()) return nullptr;
    if (op.a.type == Type::U24 && op.scale != 1)
      return loads ? handlers_.load_any : handlers_.store_any;
    const u32 size = op.access_size();
    if (size <= 4 || size == 8)
      return (loads ? handlers_.load : handlers_.store)[index(op.a.type)][size_index(size)];
    const void* sized =
        by_vector_size(loads ? handlers_.load_vector : handlers_.store_vector, size);
    if (sized != nullptr && op.a.type == Type::U24) return sized;
    return loads ? handlers_.load_any : handlers_.store_any;
  }

  ThreadedNode& node_;
  const uop::Machine& machine_;
  u8* bytes_;
  bool profiles_addresses_;
  const Handlers& handlers_ = handlers();
};

}  // namespace

void thread(ThreadedNode& node, const uop::Machine& machine, bool profiles_addresses) {
  node.cost = node.block.instructions;
  node.code.resize(node.block.ops.size());
  Threader threader(node, machine, profiles_addresses);
  for (size_t i = 0; i < node.code.size(); ++i) {
    threader.thread(node.block.ops[i], node.code[i]);
    if (i > 0) threader.pair(node.code[i - 1], node.code[i]);
  }
}

}  // namespace quintet::interp
