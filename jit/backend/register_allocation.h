#pragma once

#include "jit/passes/passes.h"

namespace quintet::jit {

// The registers that values may have, by their hardware numbers. A back end keeps its scratch
// registers and the base out of them.
struct RegisterFile {
  Vector<u8> integers;
  Vector<u8> vectors;          // Reals too; a call preserves none of them
  u32 preserved_integers = 0;  // a bit for each that a call preserves
};

// A value has one place for its whole life. Constants and the base have none.
struct Place {
  enum class Where : u8 { Nowhere, Integer, Vector, Stack };
  Where where = Where::Nowhere;
  u32 index = 0;  // a register's number, or an offset in the frame

  bool is_register() const { return where == Where::Integer || where == Where::Vector; }
  friend bool operator==(const Place&, const Place&) = default;
};

struct Allocation {
  // A register that a call would destroy, and where it waits meanwhile.
  struct Save {
    Value call;
    Value value;
    u32 offset;
  };
  Vector<Place> places;   // by Value
  Vector<bool> fleeting;  // by Value: the next instruction is its only user
  Vector<Save> saves;     // sorted by call
  u32 integers_used = 0;
  u32 arguments_at = 0;  // room in the frame for a call's four
  u32 frame_bytes = 0;   // a multiple of 64
};

Allocation allocate_registers(const Function& function, const Layout& layout,
                              const RegisterFile& registers);

}  // namespace quintet::jit
