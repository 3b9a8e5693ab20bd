#include "tools/cc/front/import.h"

#include <llvm-c/DebugInfo.h>

#include <algorithm>
#include <set>

#include "tools/cc/front/function_writer.h"
#include "tools/cc/front/module.h"
#include "tools/cc/ir/diagnostic.h"

namespace quintet::cc {
namespace {

std::optional<Opcode> binary_opcode(LLVMOpcode opcode) {
  switch (opcode) {
    case LLVMAdd: return Opcode::Add;
    case LLVMSub: return Opcode::Sub;
    case LLVMMul: return Opcode::Mul;
    case LLVMUDiv: return Opcode::UDiv;
    case LLVMSDiv: return Opcode::SDiv;
    case LLVMURem: return Opcode::URem;
    case LLVMSRem: return Opcode::SRem;
    case LLVMAnd: return Opcode::And;
    case LLVMOr: return Opcode::Or;
    case LLVMXor: return Opcode::Xor;
    case LLVMShl: return Opcode::Shl;
    case LLVMLShr: return Opcode::LShr;
    case LLVMAShr: return Opcode::AShr;
    default: return std::nullopt;
  }
}

bool is_floating(LLVMTypeRef type) {
  const LLVMTypeKind kind = LLVMGetTypeKind(type);
  return (kind >= LLVMHalfTypeKind && kind <= LLVMPPC_FP128TypeKind) || kind == LLVMBFloatTypeKind;
}

template <typename Visit>
void for_each_instruction(LLVMValueRef function, const Visit& visit) {
  for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block != nullptr;
       block = LLVMGetNextBasicBlock(block)) {
    for (LLVMValueRef instruction = LLVMGetFirstInstruction(block); instruction != nullptr;
         instruction = LLVMGetNextInstruction(instruction)) {
      visit(instruction);
    }
  }
}

bool uses_floating_point(LLVMValueRef instruction) {
  if (LLVMIsAPHINode(instruction) != nullptr) return false;
  for (int i = 0; i < LLVMGetNumOperands(instruction); ++i) {
    if (is_floating(LLVMTypeOf(LLVMGetOperand(instruction, i)))) return true;
  }
  return is_floating(LLVMTypeOf(instruction));
}

// Names the other lines that use it too, since they must all change together.
[[noreturn]] void refuse_floating_point(Symbols& symbols, LocationId location) {
  constexpr size_t kMostLines = 8;
  const Program& program = symbols.program();
  Diagnostic error(program, location,
                   "a circuit has no floating point; use integers, scaled if need be");
  std::set<std::pair<std::string, u32>> lines;
  const auto is_new_line = [&](LocationId at) {
    return lines.emplace(program.locations[at].file, program.locations[at].line).second;
  };
  is_new_line(location);
  for (LLVMValueRef function = LLVMGetFirstFunction(symbols.module()); function != nullptr;
       function = LLVMGetNextFunction(function)) {
    for_each_instruction(function, [&](LLVMValueRef instruction) {
      if (lines.size() == kMostLines || !uses_floating_point(instruction)) return;
      const LocationId at = symbols.locate(LLVMInstructionGetDebugLoc(instruction), "");
      if (at != 0 && is_new_line(at)) error.note(at, "it is used here too");
    });
  }
  throw Diagnostic(error);
}

LLVMValueRef without_casts(LLVMValueRef value) {
  while (LLVMIsAConstantExpr(value) != nullptr && LLVMGetConstOpcode(value) == LLVMBitCast) {
    value = LLVMGetOperand(value, 0);
  }
  return value;
}

bool has_address_taken(LLVMValueRef function) {
  for (LLVMUseRef use = LLVMGetFirstUse(function); use != nullptr; use = LLVMGetNextUse(use)) {
    LLVMValueRef user = LLVMGetUser(use);
    if (LLVMIsACallInst(user) == nullptr) return true;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(user); ++i) {
      if (LLVMGetOperand(user, i) == function) return true;
    }
  }
  return false;
}

// The width of a value of this type in our IR: 0 for void, and nothing if it cannot be had.
std::optional<unsigned> width_if_supported(LLVMTypeRef type) {
  const LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (kind == LLVMVoidTypeKind) return 0;
  if (kind == LLVMPointerTypeKind) return kPointerWidth;
  if (kind != LLVMIntegerTypeKind || LLVMGetIntTypeWidth(type) > 64) return std::nullopt;
  return LLVMGetIntTypeWidth(type);
}

bool signature_fits(LLVMValueRef call, LLVMValueRef callee) {
  const auto same = [](LLVMTypeRef a, LLVMTypeRef b) {
    return width_if_supported(a) == width_if_supported(b);
  };
  if (LLVMGetNumArgOperands(call) != LLVMCountParams(callee)) return false;
  for (unsigned i = 0; i < LLVMCountParams(callee); ++i) {
    if (!same(LLVMTypeOf(LLVMGetOperand(call, i)), LLVMTypeOf(LLVMGetParam(callee, i)))) {
      return false;
    }
  }
  return same(LLVMTypeOf(call), LLVMGetReturnType(LLVMGlobalGetValueType(callee)));
}

class FunctionImporter {
 public:
  FunctionImporter(Symbols& symbols, LLVMValueRef source) : symbols_(symbols), source_(source) {}

  Function import() && {
    function_.name = name_of(source_);
    function_.add({.opcode = Opcode::Frame, .width = kPointerWidth});
    check_for_floating_point();
    if (LLVMIsFunctionVarArg(LLVMGlobalGetValueType(source_)) != 0) {
      reject("functions with a variable number of arguments are not supported");
    }
    result_width_ = width_of(LLVMGetReturnType(LLVMGlobalGetValueType(source_)));
    out_.start_block();
    import_parameters();
    for (current_ = LLVMGetFirstBasicBlock(source_); current_ != nullptr;
         current_ = LLVMGetNextBasicBlock(current_)) {
      import_block();
    }
    starts_[nullptr] = out_.next_block() - 1;
    if (result_width_ != 0) add_phi(result_width_);
    resolve_forward_references();
    return std::move(function_);
  }

 private:
  // An edge whose target has no number yet. A null target is the function's exit.
  struct OpenEdge {
    BlockId block;
    size_t index;
    LLVMBasicBlockRef target;
  };

  [[noreturn]] void reject(std::string_view message) const {
    throw Diagnostic(symbols_.program(), out_.location, message);
  }

  void move_to(LLVMMetadataRef debug_location) {
    if (const LocationId at = symbols_.locate(debug_location, function_.name)) out_.location = at;
  }

  // Goes first, so as to blame a statement and not a phi, which has no position. Leaves the
  // location at the function's first statement.
  void check_for_floating_point() {
    LocationId first = 0;
    for_each_instruction(source_, [&](LLVMValueRef instruction) {
      move_to(LLVMInstructionGetDebugLoc(instruction));
      if (first == 0) first = out_.location;
      if (uses_floating_point(instruction)) refuse_floating_point(symbols_, out_.location);
    });
    out_.location = first;
  }

  u8 width_of(LLVMTypeRef type) const {
    if (const std::optional<unsigned> width = width_if_supported(type)) return *width;
    if (is_floating(type)) reject("a circuit has no floating point");
    reject(LLVMGetTypeKind(type) == LLVMIntegerTypeKind
               ? "integers of more than 64 bits are not supported"
               : "vectors, complex numbers and built-ins with two results are not supported");
  }
  u8 width_of(LLVMValueRef value) const { return width_of(LLVMTypeOf(value)); }

  ValueId add_phi(u8 width) {
    out_.block().phis.push_back(
        function_.add({.opcode = Opcode::Phi, .width = width, .location = out_.location}));
    return out_.block().phis.back();
  }

  // A struct that is passed by value arrives as a pointer, and the callee makes its own copy.
  void import_parameters() {
    const unsigned by_value = LLVMGetEnumAttributeKindForName("byval", 5);
    for (unsigned i = 0; i < LLVMCountParams(source_); ++i) {
      LLVMValueRef parameter = LLVMGetParam(source_, i);
      const ValueId passed = function_.add({Opcode::Parameter, width_of(parameter)});
      function_.parameters.push_back(passed);
      values_[parameter] = passed;
      if (LLVMAttributeRef attribute = LLVMGetEnumAttributeAtIndex(source_, i + 1, by_value)) {
        const u64 size = symbols_.size_of(LLVMGetTypeAttributeValue(attribute));
        const ValueId own = values_[parameter] = out_.local(size, 8);
        copy("memcpy", own, passed, out_.constant(64, size));
      }
    }
  }

  // Leaves an empty block behind it, for the next one.
  void import_block() {
    starts_[current_] = out_.next_block() - 1;
    for (LLVMValueRef instruction = LLVMGetFirstInstruction(current_); instruction != nullptr;
         instruction = LLVMGetNextInstruction(instruction)) {
      move_to(LLVMInstructionGetDebugLoc(instruction));
      const LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
      if (LLVMIsATerminatorInst(instruction) != nullptr) {
        import_terminator(instruction, opcode);
      } else {
        const ValueId value = import_instruction(instruction, opcode);
        values_[instruction] = value;
      }
    }
  }

  void resolve_forward_references() {
    for (const OpenEdge& edge : open_edges_) {
      function_.blocks[edge.block].edges[edge.index].target = starts_.at(edge.target);
    }
    for (Block& block : function_.blocks) {
      for_each_use(function_, block, [&](ValueId& value) {
        while (placeholders_.contains(value)) value = values_.at(placeholders_.at(value));
      });
    }
  }

  ValueId value_of(LLVMValueRef value) {
    if (const auto found = values_.find(value); found != values_.end()) return found->second;
    const u8 width = width_of(value);
    if (const auto constant = symbols_.evaluate(value, out_.location)) {
      return out_.constant(width, constant->value, constant->object);
    }
    if (LLVMIsAConstantExpr(value) != nullptr) {
      return import_instruction(value, LLVMGetConstOpcode(value));
    }
    if (LLVMIsAInstruction(value) == nullptr) reject("this kind of constant is not supported");
    const ValueId placeholder = function_.add({.width = width});
    placeholders_[placeholder] = value;
    return placeholder;
  }
  ValueId operand(LLVMValueRef user, unsigned i) { return value_of(LLVMGetOperand(user, i)); }

  ValueId import_instruction(LLVMValueRef instruction, LLVMOpcode opcode) {
    const u8 width = width_of(instruction);
    if (const std::optional<Opcode> binary = binary_opcode(opcode)) {
      const ValueId a = operand(instruction, 0);
      return out_.binary(*binary, a, operand(instruction, 1));
    }
    switch (opcode) {
      case LLVMPHI: return add_phi(width);
      case LLVMICmp: return import_comparison(instruction);
      case LLVMSExt: return out_.convert(Opcode::SignExtend, operand(instruction, 0), width);
      case LLVMZExt:
      case LLVMTrunc:
      case LLVMPtrToInt:
      case LLVMIntToPtr:
      case LLVMBitCast:
      case LLVMFreeze: return out_.convert(Opcode::Resize, operand(instruction, 0), width);
      case LLVMSelect: {
        const ValueId parts[] = {operand(instruction, 0), operand(instruction, 1),
                                 operand(instruction, 2)};
        return out_.select(parts[0], parts[1], parts[2]);
      }
      case LLVMAlloca: return import_variable(instruction);
      case LLVMGetElementPtr: return import_address(instruction);
      case LLVMLoad:
        return out_.append({.opcode = Opcode::Load,
                            .width = width,
                            .a = operand(instruction, 0),
                            .size = bytes_of(instruction)});
      case LLVMStore:
        return out_.append({.opcode = Opcode::Store,
                            .a = operand(instruction, 1),
                            .b = operand(instruction, 0),
                            .size = bytes_of(LLVMGetOperand(instruction, 0))});
      case LLVMCall: return import_call(instruction);
      default: reject("this operation is not supported in a circuit");
    }
  }

  u32 bytes_of(LLVMValueRef value) const { return symbols_.stored_size_of(LLVMTypeOf(value)); }

  ValueId import_comparison(LLVMValueRef comparison) {
    const ValueId a = operand(comparison, 0), b = operand(comparison, 1);
    switch (LLVMGetICmpPredicate(comparison)) {
      case LLVMIntEQ: return out_.binary(Opcode::Equal, a, b);
      case LLVMIntNE: return out_.invert(out_.binary(Opcode::Equal, a, b));
      case LLVMIntULT: return out_.binary(Opcode::ULess, a, b);
      case LLVMIntUGT: return out_.binary(Opcode::ULess, b, a);
      case LLVMIntUGE: return out_.invert(out_.binary(Opcode::ULess, a, b));
      case LLVMIntULE: return out_.invert(out_.binary(Opcode::ULess, b, a));
      case LLVMIntSLT: return out_.binary(Opcode::SLess, a, b);
      case LLVMIntSGT: return out_.binary(Opcode::SLess, b, a);
      case LLVMIntSGE: return out_.invert(out_.binary(Opcode::SLess, a, b));
      default: return out_.invert(out_.binary(Opcode::SLess, b, a));
    }
  }

  ValueId import_variable(LLVMValueRef variable) {
    LLVMValueRef count = LLVMGetOperand(variable, 0);
    if (LLVMIsAConstantInt(count) == nullptr) reject(kNoVariableLengths);
    const u64 size = symbols_.size_of(LLVMGetAllocatedType(variable));
    return out_.local(size * LLVMConstIntGetZExtValue(count), LLVMGetAlignment(variable));
  }

  ValueId import_address(LLVMValueRef element_pointer) {
    ValueId address = operand(element_pointer, 0);
    for (const Symbols::Step& step : symbols_.steps_of(element_pointer)) {
      if (step.stride == 0 || (step.index != nullptr && LLVMIsNull(step.index) != 0)) continue;
      ValueId index = step.index != nullptr ? value_of(step.index) : out_.constant(32, 1);
      if (function_.values[index].opcode == Opcode::SignExtend) index = function_.values[index].a;
      index = out_.convert(Opcode::SignExtend, index, std::max(out_.width_of(index), 32U));
      // An array of one element at the end of a struct may stand for a longer one.
      address = out_.append({.opcode = Opcode::Index,
                             .width = kPointerWidth,
                             .a = address,
                             .b = index,
                             .immediate = step.stride,
                             .size = static_cast<u32>(step.length > 1 ? step.length : 0),
                             .selects_member = step.selects_member});
    }
    return address;
  }

  ValueId import_call(LLVMValueRef call) {
    LLVMValueRef callee = without_casts(LLVMGetCalledValue(call));
    if (LLVMIsAInlineAsm(callee) != nullptr) reject("assembly cannot be part of a circuit");
    if (LLVMIsAFunction(callee) == nullptr) return import_indirect_call(call);
    if (LLVMGetIntrinsicID(callee) != 0) return import_intrinsic(call, name_of(callee));
    return import_direct_call(call, callee);
  }

  ValueId import_direct_call(LLVMValueRef call, LLVMValueRef callee) {
    std::vector<ValueId> arguments;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); ++i) {
      arguments.push_back(operand(call, i));
    }
    const std::string name = name_of(callee);
    if (LLVMIsDeclaration(callee) != 0) {
      const bool is_input = name == "alice" || name == "bob";
      if (is_input || name == "output_alice" || name == "output_bob") {
        return import_party_call(name, is_input, width_of(call), arguments);
      }
      callee = symbols_.library_function(name);
      if (callee == nullptr) reject(fmt::format("'{}' is called, but never defined", name));
    }
    if (LLVMIsFunctionVarArg(LLVMGlobalGetValueType(callee)) != 0) {
      reject("functions with a variable number of arguments are not supported");
    }
    if (!signature_fits(call, callee)) {
      reject(fmt::format("this call does not match the definition of '{}'", name));
    }
    return call_function(callee, width_of(call), std::move(arguments));
  }

  ValueId call_function(LLVMValueRef callee, u8 width, std::vector<ValueId> arguments) {
    return out_.append({.opcode = Opcode::Call,
                        .width = width,
                        .immediate = symbols_.number(callee),
                        .arguments = std::move(arguments)});
  }

  ValueId import_party_call(std::string_view name, bool is_input, u8 width,
                            const std::vector<ValueId>& arguments) {
    if (arguments.size() != 1 || out_.width_of(arguments[0]) != 32 ||
        width != (is_input ? 32 : 0)) {
      reject(fmt::format("'{0}' must be declared as {1} {0}(unsigned)", name,
                         is_input ? "unsigned" : "void"));
    }
    const Party party = name.ends_with("alice") ? Party::Alice : Party::Bob;
    return out_.append({.opcode = is_input ? Opcode::Input : Opcode::Output,
                        .width = width,
                        .a = arguments[0],
                        .immediate = static_cast<u64>(party)});
  }

  // Becomes a test for each function that it could be, so that the pointer may be secret.
  ValueId import_indirect_call(LLVMValueRef call) {
    const ValueId pointer = value_of(LLVMGetCalledValue(call));
    const u8 width = width_of(call);
    std::vector<BlockId> returning;
    const auto leave_with = [&](ValueId result) {
      out_.block().edges = {{0, std::vector<ValueId>(width != 0 ? 1 : 0, result)}};
      returning.push_back(out_.next_block() - 1);
      out_.start_block();
    };
    for (LLVMValueRef callee = LLVMGetFirstFunction(symbols_.module()); callee != nullptr;
         callee = LLVMGetNextFunction(callee)) {
      if (!has_address_taken(callee) || !signature_fits(call, callee)) continue;
      // The first test keeps a secret pointer from running every function of its type.
      const BlockId next_candidate = out_.next_block() + 2;
      for (const Opcode test : {Opcode::MayCall, Opcode::Equal}) {
        const ValueId passes = out_.append({test, 1, pointer, value_of(callee)});
        out_.block().condition = passes;
        out_.block().location = out_.location;
        out_.block().edges = {{out_.next_block(), {}}, {next_candidate, {}}};
        out_.start_block();
      }
      leave_with(import_direct_call(call, callee));
    }
    out_.append({.opcode = Opcode::Trap});
    leave_with(out_.constant(width, 0));
    for (const BlockId block : returning) {
      function_.blocks[block].edges[0].target = out_.next_block() - 1;
    }
    return width != 0 ? add_phi(width) : kNoValue;
  }

  ValueId copy(std::string_view function, ValueId to, ValueId from, ValueId length) {
    const Instruction& count = function_.values[length];
    if (count.opcode != Opcode::Const || placeholders_.contains(length) ||
        count.immediate > kLongestFetch) {
      return call_library(function, to, from, length);
    }
    const auto size = static_cast<u32>(count.immediate);
    if (size == 0) return kNoValue;
    const ValueId bytes = out_.append({.opcode = Opcode::Fetch, .a = from, .size = size});
    return out_.append({.opcode = Opcode::Put, .a = to, .b = bytes, .size = size});
  }

  ValueId call_library(std::string_view function, ValueId to, ValueId second, ValueId length) {
    return call_function(
        symbols_.library_function(function), kPointerWidth,
        {to, out_.convert(Opcode::Resize, second, 32), out_.convert(Opcode::Resize, length, 64)});
  }

  ValueId import_intrinsic(LLVMValueRef call, const std::string& full_name) {
    const std::string_view rest = std::string_view(full_name).substr(sizeof "llvm");
    const std::string_view name = rest.substr(0, rest.find('.'));
    if (name == "lifetime" || name == "dbg" || name == "assume") return kNoValue;
    if (name == "stacksave") reject(kNoVariableLengths);
    if (name == "trap") return out_.append({.opcode = Opcode::Trap});

    std::vector<ValueId> x;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); ++i) x.push_back(operand(call, i));
    if (name == "memcpy" || name == "memmove") return copy(name, x[0], x[1], x[2]);
    if (name == "memset") return call_library(name, x[0], x[1], x[2]);
    if (name == "expect" || name == "threadlocal") return x[0];
    if (name == "ctpop") return out_.count_ones(x[0]);
    if (name == "ctlz") return out_.count_leading_zeros(x[0]);
    if (name == "cttz") return out_.count_trailing_zeros(x[0]);
    if (name == "bswap") return out_.reverse(x[0], 8);
    if (name == "bitreverse") return out_.reverse(x[0], 1);
    if (name == "fshl") return out_.funnel_shift(Opcode::Shl, x[0], x[1], x[2]);
    if (name == "fshr") return out_.funnel_shift(Opcode::LShr, x[0], x[1], x[2]);
    if (name == "abs") {
      const ValueId sign = out_.with_constant(Opcode::AShr, x[0], out_.width_of(x[0]) - 1);
      return out_.binary(Opcode::Sub, out_.binary(Opcode::Xor, x[0], sign), sign);
    }
    reject(fmt::format("the built-in '{}' is not supported", name));
  }

  void add_edge(LLVMBasicBlockRef target, std::vector<ValueId> arguments = {}) {
    LLVMValueRef phi = target != nullptr ? LLVMGetFirstInstruction(target) : nullptr;
    for (; phi != nullptr && LLVMIsAPHINode(phi) != nullptr; phi = LLVMGetNextInstruction(phi)) {
      unsigned i = 0;
      while (LLVMGetIncomingBlock(phi, i) != current_) ++i;
      arguments.push_back(value_of(LLVMGetIncomingValue(phi, i)));
    }
    open_edges_.push_back({out_.next_block() - 1, out_.block().edges.size(), target});
    out_.block().edges.push_back({0, std::move(arguments)});
  }

  // The backward branch of a loop statement carries the position of its keyword.
  void move_to_loop_start(LLVMValueRef branch) {
    LLVMContextRef context = LLVMGetModuleContext(symbols_.module());
    LLVMValueRef loop = LLVMGetMetadata(branch, LLVMGetMDKindIDInContext(context, "llvm.loop", 9));
    if (loop == nullptr) return;
    std::vector<LLVMValueRef> parts(LLVMGetMDNodeNumOperands(loop));
    LLVMGetMDNodeOperands(loop, parts.data());
    if (parts.size() < 2) return;
    LLVMMetadataRef start = LLVMValueAsMetadata(parts[1]);
    if (LLVMGetMetadataKind(start) == LLVMDILocationMetadataKind) move_to(start);
  }

  void import_terminator(LLVMValueRef terminator, LLVMOpcode opcode) {
    if (opcode == LLVMBr) {
      const unsigned count = LLVMGetNumSuccessors(terminator);
      if (count == 2) out_.block().condition = value_of(LLVMGetCondition(terminator));
      for (unsigned i = 0; i < count; ++i) add_edge(LLVMGetSuccessor(terminator, i));
      move_to_loop_start(terminator);
    } else if (opcode == LLVMSwitch) {
      import_switch(terminator);
    } else if (opcode == LLVMRet || opcode == LLVMUnreachable) {
      if (opcode == LLVMUnreachable) out_.append({.opcode = Opcode::Trap});
      std::vector<ValueId> result;
      if (result_width_ != 0) {
        result = {opcode == LLVMRet ? operand(terminator, 0) : out_.constant(result_width_, 0)};
      }
      add_edge(nullptr, std::move(result));
    } else {
      reject("this kind of jump is not supported in a circuit");
    }
    out_.block().location = out_.location;
    out_.start_block();
  }

  void import_switch(LLVMValueRef choice) {
    const ValueId chosen = operand(choice, 0);
    for (unsigned i = 1; i < LLVMGetNumSuccessors(choice); ++i) {
      const ValueId matches = out_.binary(Opcode::Equal, chosen, operand(choice, 2 * i));
      out_.block().condition = matches;
      out_.block().location = out_.location;
      add_edge(LLVMGetSuccessor(choice, i));
      out_.block().edges.push_back({out_.next_block(), {}});
      out_.start_block();
    }
    add_edge(LLVMGetSwitchDefaultDest(choice));
  }

  static constexpr std::string_view kNoVariableLengths =
      "arrays of variable length are not supported; make the length a constant with enum or "
      "#define";

  Symbols& symbols_;
  LLVMValueRef source_;
  Function function_;
  FunctionWriter out_{function_};
  u8 result_width_ = 0;
  LLVMBasicBlockRef current_ = nullptr;
  std::unordered_map<LLVMValueRef, ValueId> values_;
  std::unordered_map<ValueId, LLVMValueRef> placeholders_;  // for values that are defined later
  std::unordered_map<LLVMBasicBlockRef, BlockId> starts_;
  std::vector<OpenEdge> open_edges_;
};

}  // namespace

void import_bitcode(std::span<const std::string> modules, Program& program) {
  const LinkedModule module(modules);
  Symbols symbols(module.get(), program);
  // On WebAssembly, clang renames a main that has parameters.
  LLVMValueRef main = LLVMGetNamedFunction(module.get(), "__main_argc_argv");
  if (main == nullptr) main = LLVMGetNamedFunction(module.get(), "main");
  if (main == nullptr || LLVMIsDeclaration(main) != 0) {
    fail(ErrorKind::Program, "the program has no function 'main'");
  }
  for (const char* list : {"llvm.global_ctors", "llvm.global_dtors"}) {
    if (LLVMGetNamedGlobal(module.get(), list) == nullptr) continue;
    fail(ErrorKind::Program, "constructors and destructors are not supported; call them from main");
  }
  symbols.number(main);
  for (size_t next = 0; next < symbols.functions().size(); ++next) {
    program.functions.push_back(FunctionImporter(symbols, symbols.functions()[next]).import());
  }
}

}  // namespace quintet::cc
