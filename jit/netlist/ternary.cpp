#include "jit/netlist/ternary.h"

#include <algorithm>
#include <unordered_map>

namespace quintet::jit::netlist {
namespace {

using uop::Literal;
using uop::Netlist;
using Function = TernaryProgram::Function;

u64 key_of(uop::Place place) { return u64{place.anchor} << 32 | place.offset; }

Function identity(u32 value) { return {TernaryProgram::kOperandTables[0], 1, {value}}; }

Function operator^(Function function, bool invert) {
  if (invert) function.table = ~function.table;
  return function;
}

// The function of a gate on the results of two others. Nothing if it would have more than three
// operands.
std::optional<Function> combine(Netlist::Kind kind, const Function& a, const Function& b) {
  Function both = a;
  std::array<u8, 3> renamed{};
  for (u32 i = 0; i < b.count; ++i) {
    u32 at = 0;
    while (at < both.count && both.operands[at] != b.operands[i]) ++at;
    if (at == both.operands.size()) return std::nullopt;
    if (at == both.count) both.operands[both.count++] = b.operands[i];
    renamed[i] = TernaryProgram::kOperandTables[at];
  }
  const u8 second = compose(b.table, renamed);
  both.table = kind == Netlist::Kind::And ? a.table & second : a.table ^ second;
  return both;
}

// Chooses for each gate whether to take in the function of either operand. A value's cost is shared
// among its users, as in the mapping of logic to FPGAs by area flow.
class Cover {
 public:
  Cover(const Netlist& netlist, std::unordered_map<u64, u32>& loads)
      : functions(netlist.nodes.size()), costs_(netlist.nodes.size()) {
    Vector<u32> users(netlist.nodes.size());
    for (const Netlist::Node& node : netlist.nodes)
      ++users[node.a.number()], ++users[node.b.number()];
    for (const Netlist::Store& store : netlist.stores) ++users[store.value.number()];

    for (u32 number = 1; number < netlist.nodes.size(); ++number) {
      const Netlist::Node& node = netlist.nodes[number];
      if (node.kind == Netlist::Kind::Load) {
        const u32 first = loads.try_emplace(key_of(node.from), number).first->second;
        functions[number] = identity(first);
      } else {
        costs_[number] = choose(number, node) / std::max(users[number], 1U);
      }
    }
  }

  Vector<Function> functions;

 private:
  float choose(u32 number, const Netlist::Node& node) {
    std::optional<float> least;
    for (const Function& a : {functions[node.a.number()], identity(node.a.number())}) {
      for (const Function& b : {functions[node.b.number()], identity(node.b.number())}) {
        const auto both = combine(node.kind, a ^ node.a.inverted(), b ^ node.b.inverted());
        if (!both) continue;
        float cost = 1;
        for (u32 i = 0; i < both->count; ++i) cost += costs_[both->operands[i]];
        if (least && *least <= cost) continue;
        least = cost;
        functions[number] = *both;
      }
    }
    return *least;
  }

  Vector<float> costs_;
};

}  // namespace

u8 compose(u8 table, std::array<u8, 3> operands) {
  u32 result = 0;
  for (u32 row = 0; row < 8; ++row) {
    u32 matches = 0 - (table >> row & 1);
    for (u32 i = 0; i < 3; ++i) matches &= operands[i] ^ ((row >> (2 - i) & 1) - 1);
    result |= matches;
  }
  return result;
}

// Values are numbered by literal: a node's inverse is computed only if it is stored.
TernaryProgram::TernaryProgram(const Netlist& netlist) : initial_places(2 * netlist.nodes.size()) {
  std::unordered_map<u64, u32> loads;
  const Cover cover(netlist, loads);
  for (const auto& [key, number] : loads) {
    initial_places[Literal::of(number).code] = netlist.nodes[number].from;
  }

  Vector<Netlist::Store> stores = netlist.stores;
  std::ranges::stable_sort(stores, {}, [](const Netlist::Store& s) { return s.value.code; });

  // From the last value back, so that a value is computed only if a store or a later one needs it.
  Vector<u8> needed(initial_places.size());
  for (u32 value = initial_places.size(); value-- > 0;) {
    for (; !stores.empty() && stores.back().value.code == value; stores.pop_back()) {
      const auto loaded = loads.find(key_of(stores.back().to));
      instructions.push_back({.function = identity(value),
                              .to = stores.back().to,
                              .overwritten = loaded == loads.end() ? 0 : 2 * loaded->second});
      needed[value] = 1;
    }
    if (needed[value] == 0 || initial_places[value]) continue;
    Function function = cover.functions[Literal{value}.number()] ^ Literal { value }.inverted();
    for (u32 i = 0; i < function.count; ++i) {
      function.operands[i] = Literal::of(function.operands[i]).code;
      needed[function.operands[i]] = 1;
    }
    instructions.push_back({value, function});
  }
  std::ranges::reverse(instructions);
}

}  // namespace quintet::jit::netlist
