#include "frontends/pcf2/bristol.h"
#include "frontends/pcf2/circuit.h"
#include "frontends/pcf2/notation.h"

namespace quintet::formats {
namespace {

constexpr std::string_view kPcf2Extensions[] = {".pcf2", ".pcf"};
constexpr std::string_view kBristolExtensions[] = {".bristol"};

constexpr OptionSpec kBristolOptions[] = {
    {"alice", "VALUE", "Alice's input: hex digits, +N or -N in decimal, or a list (default 0)"},
    {"bob", "VALUE", "Bob's input, likewise"},
    {"inputs", "FILE", "Many pairs to run together: one on each line, or Alice's line, then Bob's"},
    pcf2::Notation::kRadixOption,
    pcf2::Notation::kShowOption,
    pcf2::Notation::kBitOrderOption,
};
// Bit order needs the widths that a header gives.
constexpr auto kPcf2Options = std::span(kBristolOptions).first(std::size(kBristolOptions) - 1);

std::string_view as_characters(Bytes content) {
  return {reinterpret_cast<const char*>(content.data()), content.size()};
}

}  // namespace

const Format& pcf2() {
  static constexpr Format kFormat{
      "pcf2",
      "PCF2 programs for two-party computation",
      kPcf2Extensions,
      kPcf2Options,
      [](Bytes content) { return pcf2::looks_like_pcf2(as_characters(content)); },
      [](Source source, const Options& /*options*/, const Limits& /*limits*/)
          -> std::shared_ptr<const Program> { return pcf2::parse_pcf2(std::move(source)); },
  };
  return kFormat;
}

const Format& bristol() {
  static constexpr Format kFormat{
      "bristol",
      "Boolean circuits in Bristol Fashion or the older Bristol Format",
      kBristolExtensions,
      kBristolOptions,
      [](Bytes content) { return pcf2::looks_like_bristol(as_characters(content)); },
      [](Source source, const Options& /*options*/,
         const Limits& limits) -> std::shared_ptr<const Program> {
        return pcf2::parse_bristol(std::move(source), limits);
      },
  };
  return kFormat;
}

}  // namespace quintet::formats
