#pragma once

#include "frontends/psc/instruction.h"
#include "uop/builder.h"

namespace quintet::psc {

constexpr u32 kWordBytes = sizeof(u16);

// Why a program has stopped. None of these is an error.
enum class Ending : u8 { None, Halt, End, DivisionByZero };

// A Location is an instruction's index, with the Ending above it once the program has stopped
// there.
constexpr uop::Location location_of(u32 index, Ending ending = Ending::None) {
  return static_cast<uop::Location>(ending) << 32 | index;
}
constexpr u32 index_of(uop::Location location) { return static_cast<u32>(location); }
constexpr Ending ending_of(uop::Location location) { return static_cast<Ending>(location >> 32); }

// Each interrupt has a u64 register: the first attached address, and above it how many words.
constexpr u32 kRegisterBytes = kInterruptCount * sizeof(u64);
constexpr uop::Operand attachment_of(u32 memory_words, u32 interrupt) {
  const u32 registers = uop::Machine::registers_at(memory_words * kWordBytes);
  return uop::cell(uop::Type::U64, registers + interrupt * sizeof(u64));
}

constexpr uop::Operand word_at(u32 address) {
  return uop::cell(uop::Type::U16, address * kWordBytes);
}

// The only host call is INT, and its function is the interrupt's number. It changes memory only
// through a handler.
void lower(const Code& code, uop::Location location, bool has_handler, uop::Builder& builder);

}  // namespace quintet::psc
