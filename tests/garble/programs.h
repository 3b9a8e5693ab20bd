#pragma once

#include <fmt/format.h>

#include <span>
#include <string>

#include "support/types.h"

// Programs for the tests of two-party runs. The transcripts of version 1 were recorded with these.
namespace quintet::garble {

// Writes PCF2. Wires 1000 and up are its own.
struct Writer {
  std::string text = "(LABEL :STR \"pcfentry\" )\n(INITBASE :BASE 1 )\n(LABEL :STR \"main\" )\n";

  Writer& constant(u32 wire, u32 value) { return line("CONST :DEST {} :OP1 {}", wire, value); }
  Writer& gate(u32 wire, u32 a, u32 b, u32 table) {
    return line("GATE :DEST {} :OP1 {} :OP2 {} :TRUTH-TABLE #*{}{}{}{}", wire, a, b, table & 1,
                table >> 1 & 1, table >> 2 & 1, table >> 3 & 1);
  }
  Writer& input(const char* party, u32 offset, u32 first) {
    for (u32 bit = 0; bit < 32; ++bit) constant(1000 + bit, offset >> bit & 1);
    line("CALL :NEWBASE 1032 :FNAME \"{}\"", party);
    return line("COPY :DEST {} :OP1 1032 :OP2 32", first);
  }
  Writer& output(const char* party, u32 first) {
    return line("CALL :NEWBASE {} :FNAME \"output_{}\"", first + 32, party);
  }
  template <typename... Args>
  Writer& line(fmt::format_string<Args...> form, Args&&... args) {
    text += "(" + fmt::format(form, std::forward<Args>(args)...) + " )\n";
    return *this;
  }
  std::string finish() const { return text + "(RET :VALUE 0 )\n"; }
};

// Alice learns the sum of two words, and Bob which bits they share.
inline std::string adder() {
  Writer writer;
  writer.input("alice", 0, 100).input("bob", 0, 200).constant(10, 0);
  for (u32 i = 0; i < 32; ++i) {
    writer.gate(11, 100 + i, 200 + i, 0b0110).gate(400 + i, 100 + i, 200 + i, 0b1000);
    writer.gate(300 + i, 11, 10, 0b0110).gate(10, 11, 10, 0b1000).gate(10, 10, 400 + i, 0b1110);
  }
  return writer.output("alice", 300).output("bob", 400).finish();
}

// Bob learns the words of the second input at these offsets, each ANDed with Alice's first.
inline std::string reader_of(std::span<const u32> offsets) {
  Writer writer;
  writer.input("alice", 0, 100);
  for (const u32 offset : offsets) {
    writer.input("bob", offset, 200);
    for (u32 i = 0; i < 32; ++i) writer.gate(300 + i, 100 + i, 200 + i, 0b1000);
    writer.output("bob", 300);
  }
  return writer.finish();
}

// Both learn Alice's first word, so many times over.
inline std::string repeater(size_t words) {
  Writer writer;
  writer.input("alice", 0, 100);
  for (size_t i = 0; i < words; ++i) writer.output("alice", 100).output("bob", 100);
  return writer.finish();
}

// Bristol Fashion: both learn the sum of two numbers of `bits` bits, by a single chain of ANDs.
inline std::string bristol_adder(u32 bits) {
  const u32 carries = 2 * bits, terms = carries + bits + 1, sums = terms + 3 * bits;
  std::string text = fmt::format("{0} {1}\n2 {2} {2}\n1 {2}\n", 5 * bits + 1, sums + bits, bits);
  text += fmt::format("1 1 0 {} EQ\n", carries);
  const auto gate = [&](u32 a, u32 b, u32 result, const char* name) {
    text += fmt::format("2 1 {} {} {} {}\n", a, b, result, name);
  };
  for (u32 i = 0, term = terms; i < bits; ++i, term += 3) {
    gate(i, carries + i, term, "XOR");
    gate(bits + i, carries + i, term + 1, "XOR");
    gate(term, bits + i, sums + i, "XOR");
    gate(term, term + 1, term + 2, "AND");
    gate(term + 2, carries + i, carries + i + 1, "XOR");
  }
  return text;
}

}  // namespace quintet::garble
