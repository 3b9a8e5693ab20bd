#pragma once

#include "support/types.h"

// The top byte of an instruction's first word.
namespace quintet::pru::opcode {

constexpr u32 kNop = 0x00;
constexpr u32 kFirstOutput = 0x01;  // each device has the three OutputForms
constexpr u32 kLastOutput = 0x0F;
constexpr u32 kSetConstant = 0x10;
constexpr u32 kSetVariable = 0x11;
constexpr u32 kSetLong = 0x12;
constexpr u32 kDeclare = 0x13;
constexpr u32 kWait = 0x14;
constexpr u32 kGoto = 0x15;
constexpr u32 kGet = 0x16;
constexpr u32 kWaitFinely = 0x17;
constexpr u32 kFirstIf = 0x20;  // plus the Relation
constexpr u32 kLastIf = 0x25;
constexpr u32 kHalt = 0x7F;

enum OutputForm : u32 { kPlainValue, kElementAtConstant, kElementAtVariable, kOutputForms };

// Arithmetic fills two rows of 16 opcodes with five pairs each: a short form, then a long one.
constexpr u32 kFirstArithmetic = 0x30;
constexpr u32 kLastArithmetic = 0x49;
constexpr u32 kPairsInRow = 5;

// In the type byte of a one-word instruction, these say that an operand byte is an address.
constexpr u32 kFirstIsVariable = 0x80;
constexpr u32 kSecondIsVariable = 0x40;

}  // namespace quintet::pru::opcode
