#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "support/types.h"

namespace quintet::pru {

constexpr u32 kCellCount = 240;
constexpr u32 kPinCount = 256;
constexpr u32 kPinBase = 240;        // DIO is read as an array based here
constexpr u32 kAddressedPins = 15;   // those that have an address, from kPinBase + 1
constexpr u32 kMostWords = 0x10000;  // in one script
constexpr u32 kHaltWord = 0x7F000000;

// The reserved arrays, in opcode order.
enum class Device : u8 { Dio, Pwm, Aio, Com, Tmr };
inline constexpr std::string_view kDeviceNames[] = {"DIO", "PWM", "AIO", "COM", "TMR"};

enum class Arithmetic : u8 { Add, Sub, Mul, Div, Mod, Bsl, Bsr, And, Or, Not };
inline constexpr std::string_view kArithmeticNames[] = {"ADD", "SUB", "MUL", "DIV", "MOD",
                                                        "BSL", "BSR", "AND", "OR",  "NOT"};

enum class Relation : u8 { Eq, Ne, Ge, Le, Gt, Lt };
inline constexpr std::string_view kRelationNames[] = {"==", "!=", ">=", "<=", ">", "<"};

template <typename Enum, size_t N>
constexpr std::string_view name_in(const std::string_view (&names)[N], Enum value) {
  return names[static_cast<size_t>(value)];
}

struct Operand {
  // The values are those of an operand's two type bits.
  enum class Kind : u8 { Constant, Variable, Element, Undefined };

  Kind kind = Kind::Constant;
  u16 value = 0;  // the constant, the variable's address, or the address of an element's index
  u8 base = 0;    // of an element's array

  static Operand constant(u32 value) { return {Kind::Constant, static_cast<u16>(value)}; }
  static Operand variable(u32 address) { return {Kind::Variable, static_cast<u8>(address)}; }
  static Operand element(u32 base, u32 index_address) {
    return {Kind::Element, static_cast<u8>(index_address), static_cast<u8>(base)};
  }

  bool is_constant() const { return kind == Kind::Constant; }
  bool is_variable() const { return kind == Kind::Variable; }
  bool is_element() const { return kind == Kind::Element; }
  friend bool operator==(const Operand&, const Operand&) = default;
};

// clang-format off
enum class Verb : u8 {
  Nop,
  Set,         // x = y
  Output,      // device[x] = y
  Declare,     // the length cell x = y
  Arithmetic,  // x = x op y
  Wait,        // x milliseconds
  WaitFinely,  // x milliseconds and y microseconds
  Goto,        // z
  If,          // if x relation y, go to z
  Get,         // x
  Halt,
};
// clang-format on

// What an instruction means, whichever of its encodings it came in.
struct Instruction {
  Verb verb = Verb::Nop;
  Operand x, y, z;
  Device device = Device::Dio;
  Arithmetic arithmetic = Arithmetic::Add;
  Relation relation = Relation::Eq;

  bool jumps() const { return verb == Verb::Goto || verb == Verb::If; }
  bool stores() const {
    return verb == Verb::Set || verb == Verb::Declare || verb == Verb::Arithmetic;
  }
  friend bool operator==(const Instruction&, const Instruction&) = default;
};

struct Decoded {
  Instruction instruction;
  u32 size = 1;           // in words
  std::string_view flaw;  // why executing it faults, whatever the state; empty if it need not
};

struct Encoded {
  std::array<u32, 2> storage{};
  u32 size = 1;

  std::span<const u32> words() const { return {storage.data(), size}; }
};

// Decodes the instruction that starts `words`, which is not empty.
Decoded decode(std::span<const u32> words);
// The shortest encoding. The operands must be ones that the verb can take.
Encoded encode(const Instruction& instruction);
// In BotSpeak, with cells named by address.
std::string spell(const Instruction& instruction);
std::string describe_flaw(std::span<const u32> words);
std::string describe_bad_target(i32 target, size_t script_size);

}  // namespace quintet::pru
