#pragma once

#include "frontends/circuit_header.h"
#include "frontends/options.h"

namespace quintet::pcf2 {

// How people write a circuit's inputs and read its outputs.
struct Notation {
  enum class Show : u8 { Hex, Decimal, Signed };

  // Converting between binary and decimal takes quadratic time.
  static constexpr u32 kWidestDecimal = u32{1} << 16;

  static constexpr OptionSpec kRadixOption{
      "radix", "hex|decimal", "How to read digits that have no sign and no 0x (default hex)"};
  static constexpr OptionSpec kShowOption{
      "show", "hex|decimal|signed", "How to show outputs; signed is decimal in two's complement"};
  static constexpr OptionSpec kBitOrderOption{
      "bit-order", "lsb|msb", "Which bit of a value its first wire carries (default lsb)"};

  explicit Notation(const Options& options)
      : bare_is_decimal(options.choice("radix", {"hex", "decimal"}) != 0),
        msb_first(options.choice("bit-order", {"lsb", "msb"}) != 0),
        show(bare_is_decimal && !options.text("show")
                 ? Show::Decimal
                 : static_cast<Show>(options.choice("show", {"hex", "decimal", "signed"}))) {}

  bool bare_is_decimal;
  bool msb_first;
  Show show;
};

}  // namespace quintet::pcf2
