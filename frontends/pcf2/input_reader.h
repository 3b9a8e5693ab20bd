#pragma once

#include "frontends/format.h"
#include "frontends/pcf2/notation.h"
#include "frontends/pcf2/numeral.h"
#include "uop/input_reads.h"

namespace quintet::pcf2 {

// Turns what one party gives for each run into the bits on its wires: bit i is bit i % 8 of byte
// i / 8, and zeros follow. What it returns is valid until the next call, and is then wiped.
class InputReader {
 public:
  // `header` is null for PCF2, and must outlive the reader.
  InputReader(const CircuitHeader* header, const Notation& notation, uop::Party party)
      : header_(header), notation_(notation), party_(party) {}

  // One number for the whole input, or a list. Throws an InputFault.
  Bytes parse(std::span<const std::string_view> numbers);
  // The same, with commas between the numbers. Throws an ErrorKind::Usage that starts with
  // `origin`.
  Bytes parse(std::string_view text, std::string_view origin);
  // A little-endian integer. Throws likewise.
  Bytes accept(Bytes value, std::string_view origin);

  bool takes_no_bits() const { return header_ != nullptr && header_->input_bits(party_) == 0; }
  // Whether, so far, some numbers were decimal and others were read as hex for want of a sign.
  static bool mix_radixes(const InputReader& a, const InputReader& b) {
    return (a.saw_decimal_ || b.saw_decimal_) && (a.saw_doubtful_hex_ || b.saw_doubtful_hex_);
  }
  // After a run that ended, warns if some input so far did not reach the program as it was given.
  void warn_of_unread_bits(const uop::InputReads& reads, Warnings& warnings) const;

 private:
  void read_whole(const Numeral& numeral);
  void read_list(std::span<const std::string_view> numbers);
  void read_magnitude(const Numeral& numeral);
  void extend_sign();
  void append_value(u64 width, bool negative, const char* at, std::string_view room);
  void append_whole(bool negative, const char* at);
  void note_needed(Bytes bits);
  std::string_view name() const { return party_ == uop::Party::Alice ? "Alice" : "Bob"; }

  const CircuitHeader* header_;
  Notation notation_;
  uop::Party party_;

  WipedVector<u8> value_;  // the number in hand
  WipedVector<u8> wires_;
  u64 wire_count_ = 0;

  WipedVector<u8> needed_;            // without a header: the bits that matter in any input so far
  u64 shortest_extension_ = ~u64{0};  // where the ones after a negative input stop
  bool saw_decimal_ = false;
  bool saw_doubtful_hex_ = false;
};

// The warning for mix_radixes().
constexpr std::string_view kMixedRadixes =
    "some inputs are decimal, but bare digits are read as hexadecimal; write +10 for ten and 0x10 "
    "for sixteen, or give --radix decimal";

}  // namespace quintet::pcf2
