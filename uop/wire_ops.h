#pragma once

#include <span>
#include <string>
#include <string_view>

#include "uop/op.h"

namespace quintet::uop {

// The gate family: what a Wires op runs. Each is one guest instruction on the WireState.
//
// d, a and b are wires, counted from the frame's base modulo 2^32, unless a row says otherwise. A
// pointer is a known wire that holds an absolute wire number. Numbers wrap at 32 bits. Copies move
// one wire at a time from the lowest up, and read their pointer first.
// clang-format off
#define QUINTET_WIRE_OPS(X)                                                                        \
  X(Nop)      /* its fields are the frontend's */                                                  \
  X(Gate)     /* d = bit (a + 2 * b) of the table `detail`; unknown if a or b is */                \
  X(Const)    /* d = the number a */                                                               \
  X(Clear)    /* b wires from d up become known zeros */                                           \
  X(Copy)     /* b wires from a up go to d */                                                      \
  X(Load)     /* b wires from where a points go to d */                                            \
  X(Store)    /* b wires from a up go to where d points */                                         \
  X(Pointer)  /* d += base */                                                                      \
  X(Add)      /* d = a + b, all known */                                                           \
  X(Sub)                                                                                           \
  X(Mul)                                                                                           \
  X(Split)    /* the b wires of list d become the bits of a, lowest first; zeros past the 32nd */  \
  X(Join)     /* d = the number whose bits are the b known wires of list a */                      \
  X(Test)     /* the condition register = a, a known bit */                                        \
  X(Input)    /* b wires from d up = the Party's input from the bit that 32 wires at a name */     \
  X(InputAt)  /* likewise, from the bit numbered a */                                              \
  X(Output)   /* the b wires from a up are the Audience's next word */
// clang-format on

enum class WireOpcode : u8 {
#define QUINTET_ROW(name) name,
  QUINTET_WIRE_OPS(QUINTET_ROW)
#undef QUINTET_ROW
};

constexpr u32 kWordWires = 32;  // the most that one input or output moves

struct WireOp {
  WireOpcode opcode = WireOpcode::Nop;
  u8 detail = 0;  // a truth table, a Party or an Audience
  u32 d = 0, a = 0, b = 0;

  // How many wires it writes or gathers.
  u32 width() const {
    using enum WireOpcode;
    return (opcode >= Clear && opcode <= Store) || opcode == Split || opcode == Join ||
                   opcode >= Input
               ? b
               : 1;
  }
};

// A program's wire ops. A Wires op names `count` of them, from the one at `displacement`.
struct WireCode {
  Vector<WireOp> ops;
  Vector<u32> lists;

  // The wires of a Split or a Join.
  std::span<const u32> list(const WireOp& op) const {
    return {lists.data() + (op.opcode == WireOpcode::Split ? op.d : op.a), op.b};
  }
};

// A zeroed value for each wire, which costs only the pages that are touched.
template <typename T>
class WireArray {
 public:
  WireArray() = default;
  explicit WireArray(size_t wires) : bytes_((wires + 1) * sizeof(T)) {}
  T* data() const { return reinterpret_cast<T*>(bytes_.data()); }
  T& operator[](size_t wire) const { return data()[wire]; }

 private:
  ZeroedBuffer bytes_;
};

// Why a wire op traps. The Trap's location is the op's index, `a` an absolute wire and `b` what
// that holds. A guest's own trap codes start at kCount.
enum class WireFault : u32 { NotKnown, NotABit, OutOfRange, OutOfMemory, TooManyOutputs, kCount };

inline const WireCode& wire_code(const Op& op) { return *static_cast<const WireCode*>(op.data); }

std::string to_string(const WireOp& op, const WireCode& code);
// Whether a Wires op names ops that exist and are well formed.
bool is_valid_run(const Op& op);

}  // namespace quintet::uop
