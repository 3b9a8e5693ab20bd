#include "uop/netlist.h"

#include <fmt/format.h>

namespace quintet::uop {
namespace {

std::string spell(Literal literal) {
  if (literal.number() == 0) return literal.inverted() ? "1" : "0";
  return fmt::format("{}n{}", literal.inverted() ? "~" : "", literal.number());
}

}  // namespace

std::string to_string(Place place) {
  return fmt::format("[a{}{:+}]", place.anchor, static_cast<i32>(place.offset));
}

std::string to_string(const Netlist& netlist) {
  std::string text;
  for (u32 number = 1; number < netlist.nodes.size(); ++number) {
    const Netlist::Node& node = netlist.nodes[number];
    if (node.kind == Netlist::Kind::Load) {
      text += fmt::format("n{} = {}\n", number, to_string(node.from));
    } else {
      text += fmt::format("n{} = {} {} {}\n", number, spell(node.a),
                          node.kind == Netlist::Kind::And ? '&' : '^', spell(node.b));
    }
  }
  for (const Netlist::Store& store : netlist.stores) {
    text += fmt::format("{} = {}\n", to_string(store.to), spell(store.value));
  }
  return text;
}

}  // namespace quintet::uop
