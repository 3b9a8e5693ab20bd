#include "jit/ir/verifier.h"

namespace quintet::jit {
namespace {

class Verifier {
 public:
  explicit Verifier(const Function& function)
      : function_(function), order_(function.insts.size()) {}

  std::string check(const Layout& layout) {
    u32 count = 0;
    for (const BlockId id : layout) {
      const Block& block = function_.blocks[id];
      if (block.terminator == kNoValue) return fmt::format("b{} does not end", id);
      for (const Value value : block.phis) order_[value] = ++count;
      for (const Value value : block.code) order_[value] = ++count;
      order_[block.terminator] = ++count;
    }
    for (const BlockId id : layout) {
      const Block& block = function_.blocks[id];
      for (const Value value : block.phis) check_phi(value, block);
      for (const Value value : block.code) check_inst(value, id);
      check_inst(block.terminator, id);
    }
    return fault_;
  }

 private:
  bool reaches(Value value, Value user) const {
    const Inst& inst = function_[value];
    if (inst.opcode == Opcode::Const || inst.opcode == Opcode::Base) return value != kNoValue;
    if (order_[value] == 0 || inst.kind == Kind::None) return false;
    BlockId block = function_[user].block;
    if (block == inst.block) return order_[value] < order_[user];
    while (block != inst.block && block != kNoBlock) block = function_.blocks[block].dominator;
    return block == inst.block;
  }

  void require(bool condition, Value value, const char* otherwise) {
    if (!condition && fault_.empty()) fault_ = fmt::format("v{} {}", value, otherwise);
  }

  void check_phi(Value phi, const Block& block) {
    const Vector<Value>& inputs = function_.phi_inputs[function_[phi].number];
    require(inputs.size() == block.predecessors.size(), phi, "has the wrong number of inputs");
    for (size_t i = 0; i < inputs.size() && fault_.empty(); ++i) {
      const Block& from = function_.blocks[block.predecessors[i]];
      require(function_.successors_of(from).size() == 1, phi, "is reached straight from a branch");
      require(reaches(inputs[i], from.terminator), phi, "has an input that is not ready");
      require(function_[inputs[i]].kind == function_[phi].kind, phi, "mixes kinds");
    }
  }

  void check_inst(Value value, BlockId block) {
    const Inst& inst = function_[value];
    require(inst.block == block, value, "is in the wrong block");
    const auto use = [&](Value arg) {
      require(reaches(arg, value), value, "uses what is not ready");
    };
    function_.for_each_use(inst, use, use);
    const Kind a = function_[inst.args[0]].kind;
    const Kind b = function_[inst.args[1]].kind;
    if (inst.opcode >= Opcode::Add && inst.opcode <= Opcode::Extend &&
        inst.opcode != Opcode::Canon) {
      const bool shifts = inst.opcode == Opcode::Shl || inst.opcode == Opcode::Shr;
      require(a == inst.kind && (b == Kind::None || b == (shifts ? Kind::Int : a)), value,
              "mixes kinds");
    }
    if (inst.opcode == Opcode::Compare || inst.opcode == Opcode::Select ||
        inst.opcode == Opcode::Guard || inst.opcode == Opcode::Branch) {
      require(a == b && is_float(inst.type) == (a != Kind::Int), value, "tests the wrong kind");
    }
  }

  const Function& function_;
  Vector<u32> order_;  // 0 for what is in no block
  std::string fault_;
};

}  // namespace

std::string verify(const Function& function, const Layout& layout) {
  return Verifier(function).check(layout);
}

}  // namespace quintet::jit
