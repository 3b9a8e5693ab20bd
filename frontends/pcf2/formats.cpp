#include "frontends/pcf2/bristol.h"
#include "frontends/pcf2/circuit.h"

namespace quintet::formats {
namespace {

constexpr std::string_view kPcf2Extensions[] = {".pcf2", ".pcf"};
constexpr std::string_view kBristolExtensions[] = {".bristol"};

constexpr OptionSpec kCircuitOptions[] = {
    {"alice", "HEX", "Alice's input, a hexadecimal integer (default 0)"},
    {"bob", "HEX", "Bob's input, a hexadecimal integer (default 0)"},
    {"inputs", "FILE", "Alice's input, then Bob's, a line each; many pairs run together"},
};

std::string_view as_characters(Bytes content) {
  return {reinterpret_cast<const char*>(content.data()), content.size()};
}

}  // namespace

const Format& pcf2() {
  static constexpr Format kFormat{
      "pcf2",
      "PCF2 programs for two-party computation",
      kPcf2Extensions,
      kCircuitOptions,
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
      kCircuitOptions,
      [](Bytes content) { return pcf2::looks_like_bristol(as_characters(content)); },
      [](Source source, const Options& /*options*/,
         const Limits& limits) -> std::shared_ptr<const Program> {
        return pcf2::parse_bristol(std::move(source), limits);
      },
  };
  return kFormat;
}

}  // namespace quintet::formats
