#pragma once

#include <bit>

#include "uop/wire_folding.h"
#include "uop/wire_ops.h"

// The fast path of the Bristol parser, for gates spelled as nearly every tool spells them.
namespace quintet::pcf2 {

constexpr uop::TruthTable kNotTable = uop::kFirstTable ^ 0b1111;
constexpr uop::TruthTable kOrTable = 0b1110;

// read_usual_gate() may look this far past the start of a line, whatever the line's length.
constexpr size_t kGateLookahead = 48;

// Four characters as a load from memory gives them.
constexpr u32 four_characters(std::string_view text) {
  return text[0] | text[1] << 8 | text[2] << 16 | text[3] << 24;
}

// Reads one to eight digits and the space after them, without a branch for each digit. On anything
// else it sets `bad`, and still moves no more than nine characters.
inline u32 read_wire(const char*& at, bool& bad) {
  constexpr u64 kEachByte = 0x0101010101010101;
  const u64 values = load_unaligned<u64>(at) ^ kEachByte * '0';
  const u64 non_digits = ((values + kEachByte * (0x80 - 10)) | values) & kEachByte * 0x80;
  const unsigned digits = std::countr_zero(non_digits) / 8;
  bad |= digits == 0 || at[digits] != ' ';
  at += digits + 1;

  // Pad with leading zeros to eight digits, then join them into twos, fours and the whole.
  u64 number = values << ((64 - 8 * digits) & 63);
  number = (number * (10 << 8 | 1) >> 8) & 0x00ff00ff00ff00ff;
  number = (number * (100 << 16 | 1) >> 16) & 0x0000ffff0000ffff;
  return static_cast<u32>(number * (u64{10000} << 32 | 1) >> 32);
}

// Reads "2 1 a b d XOR", AND or OR, or "1 1 a d INV", with single spaces and nothing after it.
// Returns the start of the next line, or null for any other line.
[[gnu::always_inline]] inline const char* read_usual_gate(const char* at, uop::WireOp& op) {
  const u32 counts = load_unaligned<u32>(at);
  at += 4;
  bool bad = false;
  op.opcode = uop::WireOpcode::Gate;
  op.a = op.b = read_wire(at, bad);
  if (counts != four_characters("2 1 ")) {
    op.d = read_wire(at, bad);
    op.detail = kNotTable;
    const bool is_inv =
        counts == four_characters("1 1 ") && load_unaligned<u32>(at) == four_characters("INV\n");
    return is_inv && !bad ? at + 4 : nullptr;
  }

  op.b = read_wire(at, bad);
  op.d = read_wire(at, bad);
  const u32 name = load_unaligned<u32>(at);
  // XOR and AND come in no order, so a branch between them would often be mispredicted.
  op.detail = (name == four_characters("XOR\n") ? 1 : 0) * uop::kXorTable +
              (name == four_characters("AND\n") ? 1 : 0) * uop::kAndTable;
  if (op.detail != 0) return bad ? nullptr : at + 4;
  op.detail = kOrTable;
  return !bad && load_unaligned<u32>(at - 1) == four_characters(" OR\n") ? at + 3 : nullptr;
}

}  // namespace quintet::pcf2
