#pragma once

#include "frontends/pcf2/notation.h"
#include "frontends/report.h"

namespace quintet::pcf2 {

// Shows the output words of one run: cut into the header's outputs, or for PCF2 a word at a time.
// Outputs that a stopped run did not complete are left out.
class OutputPrinter {
 public:
  using Words = std::span<const u32>;

  // `header` is null for PCF2, and must outlive the printer.
  OutputPrinter(const CircuitHeader* header, const Notation& notation);

  // Writes "alice" or "bob", and where it is asked for, the same in decimal.
  void report_words(Report& report, uop::Party party, Words words) const;
  // Writes "values" and its like, if there is a header. Both parties have the same words then.
  void report_values(Report& report, Words words) const;
  // For a person: each output with a space before it.
  std::string line(Words words) const;

  // One output as a little-endian integer, with zeros after it. Throws unless `words` holds it and
  // it fits.
  void copy_value(Words words, size_t index, std::span<u8> into) const;

 private:
  std::vector<u32> bits_at(Words words, u64 first, u32 width) const;
  template <typename Visit>
  void spell_each(Words words, Notation::Show show, Visit visit) const;
  void report_list(Report& report, std::string_view key, Words words, Notation::Show show) const;

  const CircuitHeader* header_;
  Notation notation_;
};

}  // namespace quintet::pcf2
