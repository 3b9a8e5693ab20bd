#include <llvm-c/DebugInfo.h>

#include <filesystem>

#include "tools/cc/front/module.h"
#include "tools/cc/ir/diagnostic.h"

namespace quintet::cc {
namespace {

// Keeps objects away from null, even if a pointer steps back past the first of them.
constexpr size_t kFirstAddress = 256;
constexpr size_t kObjectAlignment = 8;

// clang splits an absolute path in two, after the part that it shares with the current folder.
std::string path_of(LLVMMetadataRef file) {
  unsigned length = 0;
  const char* text = LLVMDIFileGetFilename(file, &length);
  const std::filesystem::path name(std::string(text, length));
  text = LLVMDIFileGetDirectory(file, &length);
  const std::filesystem::path folder(std::string(text, length));
  std::error_code ignored;
  return std::filesystem::equivalent(folder, ".", ignored) ? name : folder / name;
}

}  // namespace

Symbols::Symbols(LLVMModuleRef module, Program& program)
    : module_(module), layout_(LLVMGetModuleDataLayout(module)), program_(program) {
  program.data.resize(kFirstAddress);
}

std::vector<Symbols::Step> Symbols::steps_of(LLVMValueRef element_pointer) const {
  LLVMTypeRef type = LLVMGetGEPSourceElementType(element_pointer);
  std::vector<Step> steps;
  for (int i = 1; i < LLVMGetNumOperands(element_pointer); ++i) {
    LLVMValueRef index = LLVMGetOperand(element_pointer, i);
    if (i == 1) {
      steps.push_back({index, size_of(type), 0, false});
    } else if (LLVMGetTypeKind(type) == LLVMStructTypeKind) {
      const auto field = static_cast<unsigned>(LLVMConstIntGetZExtValue(index));
      steps.push_back({nullptr, LLVMOffsetOfElement(layout_, type, field), 0, true});
      type = LLVMStructGetTypeAtIndex(type, field);
    } else {
      const u64 whole = size_of(type);
      type = LLVMGetElementType(type);
      const u64 stride = size_of(type);
      steps.push_back({index, stride, stride == 0 ? 0 : whole / stride, true});
    }
  }
  return steps;
}

FunctionId Symbols::number(LLVMValueRef function) {
  const auto [entry, is_new] = function_numbers_.try_emplace(function, functions_.size());
  if (is_new) functions_.push_back(function);
  return entry->second;
}

LLVMValueRef Symbols::library_function(std::string_view name) const {
  return LLVMGetNamedFunction(module_, fmt::format("quintet_library_{}", name).c_str());
}

std::optional<Symbols::Constant> Symbols::evaluate(LLVMValueRef value, LocationId use) {
  if (LLVMIsAConstant(value) == nullptr) return std::nullopt;
  if (LLVMIsUndef(value) != 0 || LLVMIsNull(value) != 0) return Constant{};
  if (LLVMIsAConstantInt(value) != nullptr) {
    if (LLVMGetIntTypeWidth(LLVMTypeOf(value)) > 64) return std::nullopt;
    return Constant{LLVMConstIntGetZExtValue(value)};
  }
  if (LLVMIsAGlobalAlias(value) != nullptr) return evaluate(LLVMAliasGetAliasee(value), use);
  if (LLVMIsAGlobalValue(value) != nullptr) return address_of(value, use);
  if (LLVMIsAConstantExpr(value) == nullptr) return std::nullopt;

  std::optional<Constant> result = evaluate(LLVMGetOperand(value, 0), use);
  const LLVMOpcode opcode = LLVMGetConstOpcode(value);
  if (!result || opcode == LLVMBitCast || opcode == LLVMPtrToInt || opcode == LLVMIntToPtr) {
    return result;
  }
  if (opcode != LLVMGetElementPtr) return std::nullopt;
  for (const Step& step : steps_of(value)) {
    if (step.index != nullptr && LLVMIsAConstantInt(step.index) == nullptr) return std::nullopt;
    result->value += step.stride * (step.index ? LLVMConstIntGetSExtValue(step.index) : 1);
  }
  return result;
}

// A function gets an empty object, whose address is its name at run time.
Symbols::Constant Symbols::address_of(LLVMValueRef global, LocationId use) {
  const auto [entry, is_new] = objects_.try_emplace(global, program_.globals.size());
  const ObjectId object = entry->second;
  if (!is_new) return {program_.globals[object].begin, object};

  const bool is_variable = LLVMIsAGlobalVariable(global) != nullptr;
  if (is_variable && LLVMIsDeclaration(global) != 0) {
    throw Diagnostic(program_, use, fmt::format("'{}' is never defined", name_of(global)));
  }
  const u64 size = is_variable ? size_of(LLVMGlobalGetValueType(global)) : 0;
  const u64 begin = round_up(program_.data.size(), std::max(LLVMGetAlignment(global), 1U));
  if (begin + size > kMostMemoryBytes) {
    throw Diagnostic(program_, use,
                     fmt::format("with '{}', the program's variables take more than {} MiB",
                                 name_of(global), kMostMemoryBytes >> 20));
  }
  program_.data.resize(round_up(begin + size + 1, kObjectAlignment));
  program_.globals.push_back({static_cast<u32>(begin), static_cast<u32>(begin + size)});
  if (is_variable) initialise(begin, LLVMGetInitializer(global), use);
  return {begin, object};
}

void Symbols::initialise(u32 address, LLVMValueRef value, LocationId use) {
  if (LLVMIsUndef(value) != 0 || LLVMIsNull(value) != 0) return;
  LLVMTypeRef type = LLVMTypeOf(value);
  if (LLVMGetTypeKind(type) == LLVMStructTypeKind) {
    for (unsigned i = 0; i < LLVMCountStructElementTypes(type); ++i) {
      initialise(address + LLVMOffsetOfElement(layout_, type, i), LLVMGetOperand(value, i), use);
    }
  } else if (LLVMGetTypeKind(type) == LLVMArrayTypeKind) {
    const u64 stride = size_of(LLVMGetElementType(type));
    for (unsigned i = 0; i * stride < size_of(type); ++i) {
#if LLVM_VERSION_MAJOR >= 15
      LLVMValueRef element = LLVMGetAggregateElement(value, i);
#else
      LLVMValueRef element = LLVMIsAConstantDataSequential(value) != nullptr
                                 ? LLVMGetElementAsConstant(value, i)
                                 : LLVMGetOperand(value, i);
#endif
      initialise(address + i * stride, element, use);
    }
  } else if (const std::optional<Constant> constant = evaluate(value, use)) {
    std::memcpy(&program_.data[address], &constant->value, stored_size_of(type));
    if (constant->object != 0) program_.pointers_in_data.push_back({address, constant->object});
  } else {
    throw Diagnostic(program_, use,
                     LLVMIsAConstantFP(value) != nullptr
                         ? "this variable holds floating point, which a circuit does not have"
                         : "this variable's initialiser is not supported");
  }
}

LocationId Symbols::locate(LLVMMetadataRef debug_location, const std::string& function) {
  if (debug_location == nullptr || LLVMDILocationGetLine(debug_location) == 0) return 0;
  const auto [entry, is_new] = locations_.try_emplace(debug_location, program_.locations.size());
  if (is_new) {
    program_.locations.push_back(
        {.file = path_of(LLVMDIScopeGetFile(LLVMDILocationGetScope(debug_location))),
         .function = function,
         .line = LLVMDILocationGetLine(debug_location),
         .column = LLVMDILocationGetColumn(debug_location)});
  }
  return entry->second;
}

}  // namespace quintet::cc
