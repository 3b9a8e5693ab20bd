#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "support/types.h"

namespace quintet::psc {

constexpr u32 kAllWords = 0x10000;
constexpr u32 kBaseWords = 0x100;  // all the memory of the base profile
constexpr u32 kInterruptCount = 256;

// Every instruction, with a letter for each operand: Address, Literal, Interrupt, Condition, Name.
// clang-format off
#define QUINTET_PSC_INSTRUCTIONS(X)                                                                \
  X(NOP, "") X(HLT, "") X(JCN, "CAN")                                                              \
  X(MOVL, "AL") X(MOVR, "AA") X(FILL, "AAL") X(COPY, "AALLL")                                      \
  X(INT, "I") X(INTM, "IAA") X(INTR, "I")                                                          \
  X(INC, "A") X(DEC, "A")                                                                          \
  X(ADDL, "AL") X(ADDR, "AA") X(SUBL, "AL") X(SUBR, "AA") X(MULL, "AL") X(MULR, "AA")              \
  X(DIVL, "AL") X(DIVR, "AA") X(MODL, "AL") X(MODR, "AA")
// clang-format on

enum class Mnemonic : u8 {
#define QUINTET_ROW(name, operands) name,
  QUINTET_PSC_INSTRUCTIONS(QUINTET_ROW)
#undef QUINTET_ROW
};

inline constexpr std::string_view kMnemonics[] = {
#define QUINTET_ROW(name, operands) #name,
    QUINTET_PSC_INSTRUCTIONS(QUINTET_ROW)
#undef QUINTET_ROW
};

inline constexpr std::string_view kSignatures[] = {
#define QUINTET_ROW(name, operands) operands,
    QUINTET_PSC_INSTRUCTIONS(QUINTET_ROW)
#undef QUINTET_ROW
};

// How many hex digits an operand of this letter has.
constexpr size_t digits_of(char letter) { return letter == 'C' ? 1 : letter == 'I' ? 2 : 4; }

// The conditions of JCN. With any other digit it does nothing.
enum JumpCondition : u16 { kIfZero = 0, kIfNotZero = 1, kAlways = 0xF };

struct Instruction {
  Mnemonic mnemonic = Mnemonic::NOP;
  std::array<u16, 5> operands{};  // in source order
  u32 label = 0;                  // of a JCN, in Code::labels
  u32 line = 0;

  std::string_view signature() const { return kSignatures[static_cast<size_t>(mnemonic)]; }
};

struct Label {
  std::string name;
  u32 target = 0;  // an instruction's index, or one past the last
};

struct Code {
  std::string file;
  u32 memory_words = kAllWords;
  std::vector<Instruction> instructions;
  std::vector<Label> labels;

  std::string spell(const Instruction& instruction) const;
};

}  // namespace quintet::psc
