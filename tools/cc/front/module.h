#pragma once

// LLVM's C interface, unlike its C++ one, hardly changes between versions and is quick to compile.
#include <llvm-c/Core.h>
#include <llvm-c/Target.h>

#include <memory>
#include <optional>
#include <unordered_map>

#include "tools/cc/ir/ir.h"

namespace quintet::cc {

// The linked LLVM module, with its variables in SSA form where their addresses are not needed.
class LinkedModule {
 public:
  explicit LinkedModule(std::span<const std::string> bitcode);

  LLVMModuleRef get() const { return module_.get(); }

 private:
  std::unique_ptr<LLVMOpaqueContext, void (*)(LLVMContextRef)> context_;
  std::unique_ptr<LLVMOpaqueModule, void (*)(LLVMModuleRef)> module_;
};

// Gives a module's functions, globals and source positions their numbers in a Program, each when
// it is first needed.
class Symbols {
 public:
  struct Constant {
    u64 value = 0;
    ObjectId object = 0;
  };
  // One step of an address: an array's index or a struct's field.
  struct Step {
    LLVMValueRef index;  // null for a field, whose offset is the stride
    u64 stride;
    u64 length;  // of the array, or 0
    bool selects_member;
  };

  Symbols(LLVMModuleRef module, Program& program);

  Program& program() const { return program_; }
  LLVMModuleRef module() const { return module_; }
  u64 size_of(LLVMTypeRef type) const { return LLVMABISizeOfType(layout_, type); }
  u64 stored_size_of(LLVMTypeRef type) const { return LLVMStoreSizeOfType(layout_, type); }
  std::vector<Step> steps_of(LLVMValueRef element_pointer) const;

  FunctionId number(LLVMValueRef function);
  // The functions numbered so far, in order.
  const std::vector<LLVMValueRef>& functions() const { return functions_; }
  // The definition of a C library function that share/freestanding/library.c supplies, or null.
  LLVMValueRef library_function(std::string_view name) const;

  // Nothing if it is no constant, or is an expression that only instructions can compute.
  std::optional<Constant> evaluate(LLVMValueRef value, LocationId use);
  LocationId locate(LLVMMetadataRef debug_location, const std::string& function);

 private:
  Constant address_of(LLVMValueRef global, LocationId use);
  void initialise(u32 address, LLVMValueRef value, LocationId use);

  LLVMModuleRef module_;
  LLVMTargetDataRef layout_;
  Program& program_;
  std::vector<LLVMValueRef> functions_;
  std::unordered_map<LLVMValueRef, FunctionId> function_numbers_;
  std::unordered_map<LLVMValueRef, ObjectId> objects_;
  std::unordered_map<LLVMMetadataRef, LocationId> locations_;
};

inline std::string name_of(LLVMValueRef value) {
  size_t length = 0;
  const char* name = LLVMGetValueName2(value, &length);
  return {name, length};
}

}  // namespace quintet::cc
