#pragma once

#include "support/types.h"

namespace quintet {

// The values are the command line's exit codes.
enum class ErrorKind : u8 {
  Program = 1,  // the program is invalid, or it faulted
  Usage = 2,    // a wrong option, or a file that cannot be read or written
  Limit = 3,    // fuel, time or memory given by the caller ran out
};

// Each code, its constant in quintet.h (which says what it means), its number and its name in
// reports. Numbers and names never change. The hundreds digit gives the usual ErrorKind.
#define QUINTET_ERROR_CODES(X)                                   \
  X(InvalidProgram, INVALID_PROGRAM, 1, "invalid_program")       \
  X(DivisionByZero, DIVISION_BY_ZERO, 2, "division_by_zero")     \
  X(DivisionOverflow, DIVISION_OVERFLOW, 3, "division_overflow") \
  X(RegionOverflow, REGION_OVERFLOW, 4, "region_overflow")       \
  X(BadRegion, BAD_REGION, 5, "bad_region")                      \
  X(OutOfBounds, OUT_OF_BOUNDS, 6, "out_of_bounds")              \
  X(BadInstruction, BAD_INSTRUCTION, 7, "bad_instruction")       \
  X(BadJump, BAD_JUMP, 8, "bad_jump")                            \
  X(BadOperand, BAD_OPERAND, 9, "bad_operand")                   \
  X(Undefined, UNDEFINED, 10, "undefined")                       \
  X(SecretValue, SECRET_VALUE, 11, "secret_value")               \
  X(Aborted, ABORTED, 12, "aborted")                             \
  X(Callback, CALLBACK, 13, "callback")                          \
  X(Connection, CONNECTION, 14, "connection")                    \
  X(Protocol, PROTOCOL, 15, "protocol")                          \
  X(PeerMismatch, PEER_MISMATCH, 16, "peer_mismatch")            \
  X(Internal, INTERNAL, 17, "internal")                          \
  X(Usage, USAGE, 100, "usage")                                  \
  X(Io, IO, 101, "io")                                           \
  X(OtherLimit, OTHER_LIMIT, 200, "other_limit")                 \
  X(OutOfMemory, OUT_OF_MEMORY, 201, "out_of_memory")            \
  X(OutOfFuel, OUT_OF_FUEL, 202, "out_of_fuel")                  \
  X(TimedOut, TIMED_OUT, 203, "timed_out")                       \
  X(Cancelled, CANCELLED, 204, "cancelled")                      \
  X(MaxFileSize, MAX_FILE_SIZE, 205, "max_file_size")            \
  X(MaxMemory, MAX_MEMORY, 206, "max_memory")                    \
  X(MaxWires, MAX_WIRES, 207, "max_wires")                       \
  X(MaxCallDepth, MAX_CALL_DEPTH, 208, "max_call_depth")         \
  X(MaxNesting, MAX_NESTING, 209, "max_nesting")                 \
  X(MaxMacroDepth, MAX_MACRO_DEPTH, 210, "max_macro_depth")      \
  X(MaxExpansion, MAX_EXPANSION, 211, "max_expansion")           \
  X(MaxEvents, MAX_EVENTS, 212, "max_events")                    \
  X(MaxText, MAX_TEXT, 213, "max_text")

enum class ErrorCode : u8 {
#define QUINTET_ENUMERATOR(code, constant, number, name) code = (number),
  QUINTET_ERROR_CODES(QUINTET_ENUMERATOR)
#undef QUINTET_ENUMERATOR
};

// "" for a number that is no code.
constexpr const char* error_code_name(ErrorCode wanted) {
  switch (wanted) {
#define QUINTET_CASE(code, constant, number, name) \
  case ErrorCode::code: return name;
    QUINTET_ERROR_CODES(QUINTET_CASE)
#undef QUINTET_CASE
  }
  return "";
}

// Why something failed. A code alone has its usual kind, and a kind alone its most general code.
struct Cause {
  constexpr Cause(ErrorKind of_kind, ErrorCode with_code) : kind(of_kind), code(with_code) {}
  constexpr Cause(ErrorCode with_code)
      : Cause(static_cast<ErrorKind>(static_cast<u8>(with_code) / 100 + 1), with_code) {}
  constexpr Cause(ErrorKind of_kind)
      : Cause(of_kind == ErrorKind::Program ? ErrorCode::InvalidProgram
              : of_kind == ErrorKind::Usage ? ErrorCode::Usage
                                            : ErrorCode::OtherLimit) {}

  ErrorKind kind;
  ErrorCode code;
};

}  // namespace quintet
