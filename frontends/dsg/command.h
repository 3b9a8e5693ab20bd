#pragma once

#include <array>
#include <string>
#include <string_view>

#include "support/error.h"

namespace quintet::dsg {

constexpr u32 kRegisters = 16;
constexpr u32 kRegionSlots = 32;
constexpr u32 kStructureSlots = 32;
constexpr u32 kMostElements = 256;
constexpr u32 kConstructors = 32;
constexpr u32 kMostArguments = 5;
constexpr u32 kMostCalls = 64;

// The commonest command word by far: tables are written a value at a time.
constexpr u32 kWriteOneWord = 0x1420'2001;

// The original document and the files that its tools wrote disagree in ways no decoder can detect.
enum class Dialect : u8 { Real, Spec };

// clang-format off
#define QUINTET_DSG_COMMANDS(X)                               \
  X(0x00, Break,               "BREAK")                       \
  X(0x01, Nop,                 "NOP")                         \
  X(0x02, Reserve,             "RESERVE")                     \
  X(0x03, Free,                "FREE")                        \
  X(0x04, Reference,           "REFERENCE")                   \
  X(0x05, DeclareRng,          "DECLARE_RNG")                 \
  X(0x06, DeclareRandomDist,   "DECLARE_RANDOM_DIST")         \
  X(0x07, GetRandomNumber,     "GET_RANDOM_NUMBER")           \
  X(0x10, StartStruct,         "START_STRUCT")                \
  X(0x11, StructElem,          "STRUCT_ELEM")                 \
  X(0x12, EndStruct,           "END_STRUCT")                  \
  X(0x1A, StartPackspec,       "START_PACKSPEC")              \
  X(0x1B, PackParam,           "PACK_PARAM")                  \
  X(0x1C, EndPackspec,         "END_PACKSPEC")                \
  X(0x20, StartConstructor,    "START_CONSTRUCTOR")           \
  X(0x25, EndConstructor,      "END_CONSTRUCTOR")             \
  X(0x40, Construct,           "CONSTRUCT")                   \
  X(0x41, Read,                "READ")                        \
  X(0x42, Write,               "WRITE")                       \
  X(0x43, WriteArray,          "WRITE_ARRAY")                 \
  X(0x44, WriteStruct,         "WRITE_STRUCT")                \
  X(0x45, BlockCopy,           "BLOCK_COPY")                  \
  X(0x50, SwitchFocus,         "SWITCH_FOCUS")                \
  X(0x51, Loop,                "LOOP")                        \
  X(0x52, BreakLoop,           "BREAK_LOOP")                  \
  X(0x53, EndLoop,             "END_LOOP")                    \
  X(0x55, If,                  "IF")                          \
  X(0x56, Else,                "ELSE")                        \
  X(0x57, EndIf,               "END_IF")                      \
  X(0x60, Move,                "MV")                          \
  X(0x63, GetPointer,          "GET_WR_PTR")                  \
  X(0x64, SetPointer,          "SET_WR_PTR")                  \
  X(0x65, AlignPointer,        "ALIGN_WR_PTR")                \
  X(0x67, Arith,               "ARITH_OP")                    \
  X(0x68, Logic,               "LOGIC_OP")                    \
  X(0x6A, Reformat,            "REFORMAT")                    \
  X(0x70, CopyStruct,          "COPY_STRUCT")                 \
  X(0x71, CopyParam,           "COPY_PARAM")                  \
  X(0x72, WriteParam,          "WRITE_PARAM")                 \
  X(0x73, ReadParam,           "READ_PARAM")                  \
  X(0x74, WriteParamComponent, "WRITE_PARAM_COMPONENT")       \
  X(0x80, PrintValue,          "PRINT_VAL")                   \
  X(0x81, PrintText,           "PRINT_TXT")                   \
  X(0x82, PrintStruct,         "PRINT_STRUCT")                \
  X(0xFF, EndSpec,             "END_SPEC")
// clang-format on

enum class Op : u8 {
#define QUINTET_ROW(code, name, spelling) name = code,
  QUINTET_DSG_COMMANDS(QUINTET_ROW)
#undef QUINTET_ROW
};

// Empty for a code that is no command.
std::string_view name_of(Op op);

enum class Logic : u8 { ShiftLeft, ShiftRight, Or, And, Xor, Not };

struct DataType {
  std::string_view name;
  u8 size;
};

inline constexpr std::array<DataType, 24> kDataTypes{{
    {"uint8", 1}, {"uint16", 2}, {"uint32", 4},  {"uint64", 8},  {"int8", 1},  {"int16", 2},
    {"int32", 4}, {"int64", 8},  {"u88", 2},     {"u1616", 4},   {"u3232", 8}, {"s87", 2},
    {"s1615", 4}, {"s3231", 8},  {"float32", 4}, {"float64", 8}, {"u08", 1},   {"u016", 2},
    {"u032", 4},  {"u064", 8},   {"s07", 1},     {"s015", 2},    {"s031", 4},  {"s063", 8},
}};

constexpr u32 field(u32 word, unsigned high, unsigned low) {
  return (word >> low) & low_bits(high - low + 1);
}

constexpr Op op_of(u32 word) { return static_cast<Op>(field(word, 27, 20)); }

// Why a command is wrong. Whoever knows the file adds the place.
struct Fault {
  std::string reason;
  Cause cause = ErrorKind::Program;
};

// A source that is either a register or a number in the command.
struct Argument {
  bool in_register = false;
  u32 value = 0;
};

// One command as it lies in the file. Places in a file are counted in words.
struct Command {
  Op op = Op::Nop;  // with older encodings brought up to date
  u32 at = 0;
  u32 next = 0;
  u32 word = 0;
  u32 data_words = 0;
  std::array<u32, 3> data{};
  Bytes payload;  // of WRITE_ARRAY

  u32 bits(unsigned high, unsigned low) const { return field(word, high, low); }
  bool bit(unsigned index) const { return bits(index, index) != 0; }

  u32 d() const { return bits(15, 12); }
  u32 a() const { return bits(11, 8); }
  u32 b() const { return bits(7, 4); }
  bool uses_d() const { return bit(18); }
  bool uses_a() const { return bit(17); }
  bool uses_b() const { return bit(16); }

  // The register in a field if the command uses it, and otherwise `number`.
  Argument d_or(u32 number) const { return {uses_d(), uses_d() ? d() : number}; }
  Argument a_or(u32 number) const { return {uses_a(), uses_a() ? a() : number}; }
  Argument b_or(u32 number) const { return {uses_b(), uses_b() ? b() : number}; }

  // The data words as one number, low word first.
  u64 immediate() const { return u64{data[1]} << 32 | data[0]; }

  // ARITH_OP and LOGIC_OP.
  Argument left() const { return a_or(data[0]); }
  Argument right() const { return b_or(data[uses_a() ? 0 : 1]); }

  // LOOP.
  u32 counter() const { return bits(3, 0); }
  Argument start() const { return d_or(data[0]); }
  Argument end() const { return a_or(data[!uses_d()]); }
  Argument step() const { return b_or(data[!uses_d() + !uses_a()]); }

  // WRITE.
  u32 width() const { return 1U << bits(13, 12); }
  Argument repeats() const { return b_or(bits(7, 0)); }
  bool writes_constants() const {
    return op == Op::WriteArray || (op == Op::Write && !uses_a() && !uses_b());
  }

  bool has_label() const { return op == Op::Reference || (bit(6) && data_words == 2); }
  u32 label() const { return data[op == Op::Reference ? 0 : 1]; }
  bool prints_64_bits() const;
  u64 printed_number(Dialect dialect) const;
  std::string printed_text(Dialect dialect) const;
};

// The words of a file.
class Code {
 public:
  Code(Bytes bytes, Dialect dialect) : bytes_(bytes), dialect_(dialect) {}

  Dialect dialect() const { return dialect_; }
  u32 size() const { return bytes_.size() / 4; }
  const u8* address(u32 at) const { return bytes_.data() + size_t{at} * 4; }
  u32 word(u32 at) const { return load_unaligned<u32>(address(at)); }

  Op op_at(u32 at) const;
  // Throws a Fault if the command is unknown or cut short.
  Command decode(u32 at) const;

  // Real files are little else than WRITE and WRITE_ARRAY with constant data, so the usual
  // encodings of those have a short cut: the command's length if it is one, whole and valid, and
  // otherwise 0.
  u32 plain_write_length(u32 at) const {
    if (size() - at < 3) return 0;
    const u32 first = word(at);
    const u32 kind = first & 0xFFF3'0000;  // the length, the code and both source flags
    if (kind == 0x1420'0000 && field(first, 13, 12) != 3) return 2;
    if (kind == 0x2420'0000) return 3;
    const bool is_array = kind == 0x1430'0000 && dialect_ == Dialect::Real;
    return is_array && word(at + 1) <= size() - at - 2 ? 2 + word(at + 1) : 0;
  }

  // Steps over at most `most` of them, that start before `end`, and returns how many there were.
  u32 skip_plain_writes(u32& at, u32 most, u32 end) const;

 private:
  void decode_array(Command& command) const;

  Bytes bytes_;
  Dialect dialect_;
};

// Throws a Fault if a field is out of range or a data word is missing.
void check_fields(const Command& command);

// The first few bytes, in groups of four.
std::string to_hex(Bytes bytes);
// The command as a listing spells it.
std::string to_string(const Command& command, Dialect dialect);

}  // namespace quintet::dsg
