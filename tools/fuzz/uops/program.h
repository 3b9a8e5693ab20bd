#pragma once

#include "frontends/format.h"
#include "frontends/text.h"

// Programs written directly in micro-ops, to reach what no frontend happens to emit. Their text
// form lets a failing one be saved, edited and replayed; docs/internals/fuzzers.md describes it.
namespace quintet::fuzz {

const Format& uops_format();

// The machine that they all run on. Its size is a multiple of every element's, and not of 64.
namespace bench {

constexpr u32 kMemoryBytes = 1080;
constexpr uop::Range kDevice{896, 928};
constexpr uop::Range kRegisters{uop::Machine::registers_at(kMemoryBytes),
                                uop::Machine::registers_at(kMemoryBytes) + 256};

// Each buffer has three registers: its cursor, its limit and its start.
constexpr u32 kBufferCount = 2;
constexpr u32 kBufferBytes = 1024;
constexpr uop::Range kBufferRegisters{kRegisters.end, kRegisters.end + 64};
constexpr u32 kRegisterBytes = kBufferRegisters.end - kRegisters.begin;
constexpr u32 kTemporariesAt = kBufferRegisters.end;
constexpr uop::Buffer buffer(u32 index) { return {kBufferRegisters.begin + 32 * index}; }
constexpr uop::Operand start_of(uop::Buffer buffer) {
  return cell(uop::Type::U64, buffer.offset + 16);
}

constexpr u32 kDataBytes = 256;  // that PutData can read
constexpr u32 kMostLabels = 4096;

// Every host call and device access is hashed into the report, with its arguments.
enum HostFunction : u32 {
  kEcho,
  kInspect,        // also hashes memory and the registers
  kWriteMemory,    // b at address a
  kWriteRegister,  // likewise
  kToggleDevice,
  kHaltIfEqual,
  kFailIfEqual,
  kHostFunctionCount,
};

}  // namespace bench

struct ListedOp : uop::Op {
  u32 label = 0;           // where a terminator goes, or what a computed one adds its offset to
  bool b_is_code = false;  // b, a cell, is read when the block is lowered, as if it were code
};

std::string spell(const ListedOp& op);
std::string spell(uop::Operand operand);

struct UopListing {
  static constexpr u32 kNoLabel = ~u32{0};

  // A label, or the ops of one instruction.
  struct Line {
    u32 label = kNoLabel;
    u32 first_op = 0;
    u32 op_count = 0;
    u32 number = 0;
    std::string_view text;
  };

  explicit UopListing(Text source);

  Text text;
  std::vector<Line> lines;
  std::vector<ListedOp> ops;
  std::vector<u32> line_of_label;  // kNoLabel where undefined
  std::vector<u8> image;           // memory and registers at the start
};

std::unique_ptr<Instance> make_bench(std::shared_ptr<const UopListing> listing);

}  // namespace quintet::fuzz
