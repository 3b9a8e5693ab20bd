#pragma once

#include "frontends/pcf2/input_reader.h"

namespace quintet::runtime {

// One party's inputs to a two-party job, one for each run or one for all, as the bits on its wires.
// They are checked against the circuit's header as they are added, and wiped at the end. Errors are
// ErrorKind::Usage; they start with `origin`, and never quote an input.
class PartyInputs {
 public:
  PartyInputs(const CircuitHeader* header, const pcf2::Notation& notation, uop::Party party)
      : reader_(header, notation, party), party_(party), has_header_(header != nullptr) {}

  void add_integer(Bytes little_endian, std::string_view origin);
  void add_text(std::string_view text, std::string_view origin);
  // A file's content: an input on each line, under any lines of titles. Returns how many.
  size_t add_lines(std::span<u8> content, std::string_view origin);

  bool takes_no_bits() const { return reader_.takes_no_bits(); }
  std::vector<Bytes> all() const;
  // Once the runs have ended. The other party learns nothing of these.
  Warnings warnings(const uop::InputReads& reads) const;

 private:
  void keep(Bytes wires);
  void check_titles(std::span<const std::string_view> titles) const;

  pcf2::InputReader reader_;
  uop::Party party_;
  bool has_header_;
  WipedVector<u8> joined_;
  std::vector<size_t> sizes_;
  Warnings from_files_;
};

}  // namespace quintet::runtime
