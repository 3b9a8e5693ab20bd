#include "tools/cc/front/module.h"

#include <llvm-c/BitReader.h>
#include <llvm-c/DebugInfo.h>
#include <llvm-c/Linker.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include "support/error.h"

namespace quintet::cc {
namespace {

void keep_error(LLVMDiagnosticInfoRef diagnostic, void* message) {
  if (LLVMGetDiagInfoSeverity(diagnostic) != LLVMDSError) return;
  char* text = LLVMGetDiagInfoDescription(diagnostic);
  *static_cast<std::string*>(message) = text;
  LLVMDisposeMessage(text);
}

LLVMValueRef only_user(LLVMValueRef value) {
  LLVMUseRef use = LLVMGetFirstUse(value);
  return use != nullptr && LLVMGetNextUse(use) == nullptr ? LLVMGetUser(use) : nullptr;
}

bool starts_with_phi(LLVMBasicBlockRef block) {
  return LLVMIsAPHINode(LLVMGetFirstInstruction(block)) != nullptr;
}

// In `while (i < n && secret)`, clang merges both tests into a phi and branches on that, which
// would make the public bound secret. This makes each test branch for itself instead.
bool thread_jumps_through(LLVMBasicBlockRef block, LLVMBuilderRef builder) {
  if (!starts_with_phi(block)) return false;
  LLVMValueRef phi = LLVMGetFirstInstruction(block);
  LLVMValueRef branch = LLVMGetBasicBlockTerminator(block);
  bool inverted = false;
  for (LLVMValueRef step = phi; step != branch;) {
    LLVMValueRef next = LLVMGetNextInstruction(step);
    if (only_user(step) != next) return false;
    if (next != branch) {
      if (LLVMGetInstructionOpcode(next) != LLVMXor) return false;
      if (LLVMGetOperand(next, 1) != LLVMConstAllOnes(LLVMTypeOf(phi))) return false;
      inverted = !inverted;
    }
    step = next;
  }
  if (LLVMGetInstructionOpcode(branch) != LLVMBr) return false;
  LLVMBasicBlockRef if_true = LLVMGetSuccessor(branch, inverted ? 1 : 0);
  LLVMBasicBlockRef if_false = LLVMGetSuccessor(branch, inverted ? 0 : 1);
  if (starts_with_phi(if_true) || starts_with_phi(if_false)) return false;

  const auto jump_of = [&](unsigned i) {
    return LLVMGetBasicBlockTerminator(LLVMGetIncomingBlock(phi, i));
  };
  for (unsigned i = 0; i < LLVMCountIncoming(phi); ++i) {
    if (LLVMIsAConstantInt(LLVMGetIncomingValue(phi, i)) == nullptr &&
        LLVMGetNumSuccessors(jump_of(i)) != 1) {
      return false;
    }
  }
  LLVMContextRef context = LLVMGetTypeContext(LLVMTypeOf(phi));
  const unsigned loop_kind = LLVMGetMDKindIDInContext(context, "llvm.loop", 9);
  for (unsigned i = 0; i < LLVMCountIncoming(phi); ++i) {
    LLVMValueRef test = LLVMGetIncomingValue(phi, i);
    LLVMValueRef jump = jump_of(i);
    if (LLVMIsAConstantInt(test) != nullptr) {
      for (unsigned edge = 0; edge < LLVMGetNumSuccessors(jump); ++edge) {
        if (LLVMGetSuccessor(jump, edge) != block) continue;
        LLVMSetSuccessor(jump, edge, LLVMIsNull(test) != 0 ? if_false : if_true);
      }
      continue;
    }
    LLVMPositionBuilderBefore(builder, jump);
    LLVMValueRef replacement = LLVMBuildCondBr(builder, test, if_true, if_false);
    LLVMInstructionSetDebugLoc(replacement, LLVMInstructionGetDebugLoc(branch));
    LLVMSetMetadata(replacement, loop_kind, LLVMGetMetadata(branch, loop_kind));
    LLVMInstructionEraseFromParent(jump);
  }
  LLVMDeleteBasicBlock(block);
  return true;
}

void thread_jumps(LLVMModuleRef module) {
  LLVMBuilderRef builder = LLVMCreateBuilderInContext(LLVMGetModuleContext(module));
  for (LLVMValueRef function = LLVMGetFirstFunction(module); function != nullptr;
       function = LLVMGetNextFunction(function)) {
    // Backwards, since an outer && or || ends after the inner ones.
    for (LLVMBasicBlockRef block = LLVMGetLastBasicBlock(function); block != nullptr;) {
      LLVMBasicBlockRef earlier = LLVMGetPreviousBasicBlock(block);
      thread_jumps_through(block, builder);
      block = earlier;
    }
  }
  LLVMDisposeBuilder(builder);
}

// No other pass may run: they merge public conditions with secret ones, and turn branches into
// secret addresses.
void promote_variables(LLVMModuleRef module) {
  LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
  LLVMErrorRef error = LLVMRunPasses(module, "function(sroa)", nullptr, options);
  LLVMDisposePassBuilderOptions(options);
  if (error != nullptr) fail(ErrorKind::Usage, "LLVM: {}", LLVMGetErrorMessage(error));
}

}  // namespace

LinkedModule::LinkedModule(std::span<const std::string> bitcode)
    : context_(LLVMContextCreate(), LLVMContextDispose), module_(nullptr, LLVMDisposeModule) {
  std::string problem;
  LLVMContextSetDiagnosticHandler(context_.get(), keep_error, &problem);
  for (const std::string& bytes : bitcode) {
    LLVMMemoryBufferRef buffer =
        LLVMCreateMemoryBufferWithMemoryRange(bytes.data(), bytes.size(), "clang's output", 0);
    LLVMModuleRef module = nullptr;
    const bool unreadable = LLVMParseBitcodeInContext2(context_.get(), buffer, &module) != 0;
    LLVMDisposeMemoryBuffer(buffer);
    if (unreadable) fail(ErrorKind::Usage, "cannot read clang's output: {}", problem);
    if (module_ == nullptr) {
      module_.reset(module);
    } else if (LLVMLinkModules2(get(), module) != 0) {
      fail(ErrorKind::Program, "{}", problem);
    }
  }
  LLVMContextSetDiagnosticHandler(context_.get(), nullptr, nullptr);
  thread_jumps(get());
  promote_variables(get());
}

}  // namespace quintet::cc
