// Prepared netlists against the domains' own gates, taken one at a time.

#include <algorithm>
#include <random>

#include "garble/protocol.h"
#include "jit/netlist/prepare.h"
#include "jit/netlist/schedule.h"
#include "jit/netlist/ternary.h"
#include "tests/garble/wiretap.h"
#include "uop/bit_slices.h"

namespace quintet::garble {
namespace {

using uop::Literal;
using uop::Netlist;
using uop::SecretDomain;

constexpr u32 kAnchors = 8;
constexpr u32 kPlaces = 12;  // for each anchor
constexpr u32 kSlots = 1 + kAnchors * kPlaces;
constexpr u32 kFirstOffset = -3;

// A short reach makes it deep, and a long one wide.
Netlist random_netlist(u32 seed) {
  std::mt19937 random(seed);
  const u32 size = random() % (seed % 4 == 0 ? 12 : 700);
  const u32 reach = 2 << random() % 9;
  const u32 and_share = random() % 9;
  Netlist netlist;
  const auto place = [&] {
    return uop::Place{u32(random() % kAnchors), u32(random() % kPlaces) + kFirstOffset};
  };
  const auto literal = [&] {
    const u32 count = netlist.nodes.size();
    const u32 number = random() % 40 == 0 ? 0 : count - 1 - random() % std::min(reach, count);
    return Literal::of(number, random() % 3 == 0);
  };
  for (u32 i = 0; i < size; ++i) {
    const Literal a = literal();
    const Literal b = literal();
    if (i < size / 16 || random() % 8 == 0) {
      netlist.load(place());
    } else {
      random() % 8 < and_share ? netlist.and_gate(a, b) : netlist.xor_gate(a, b);
    }
  }
  for (u32 i = random() % 60; i > 0; --i) {
    const uop::Place to = place();
    if (std::ranges::count(netlist.stores, to, &Netlist::Store::to) == 0)
      netlist.store(to, literal());
  }
  return netlist;
}

void run_gate_by_gate(const Netlist& netlist, SecretDomain& domain, std::span<const u32> anchors) {
  domain.reserve(kSlots + netlist.nodes.size());
  const auto in_slot = [](Literal literal) {
    return literal.number() == 0 ? literal
                                 : Literal::of(kSlots + literal.number(), literal.inverted());
  };
  for (u32 number = 1; number < netlist.nodes.size(); ++number) {
    const Netlist::Node& node = netlist.nodes[number];
    if (node.kind == Netlist::Kind::Load) {
      domain.copy(kSlots + number, anchors[node.from.anchor] + node.from.offset, 1);
    } else if (node.kind == Netlist::Kind::Xor) {
      domain.xor_gate(kSlots + number, in_slot(node.a), in_slot(node.b));
    } else {
      domain.and_gate(kSlots + number, in_slot(node.a), in_slot(node.b));
    }
  }
  for (const Netlist::Store& store : netlist.stores) {
    domain.assign(anchors[store.to.anchor] + store.to.offset, in_slot(store.value));
  }
}

// Runs it twice from fresh inputs, and returns the slots. Without a target, it is not prepared.
template <typename Domain>
std::vector<u8> exercise(const Netlist& netlist, Domain& domain,
                         std::optional<jit::Target> target) {
  domain.reserve(kSlots);
  domain.input(uop::Party::Alice, 0, 1, kSlots - 1);
  jit::CodeCache cache(1 << 20, false);
  const auto prepared = target ? jit::prepare(netlist, domain, *target, cache, "test") : nullptr;
  for (const u32 stride : {1, 3}) {
    std::array<u32, kAnchors> anchors{};
    for (u32 i = 0; i < kAnchors; ++i)
      anchors[i] = 1 + i * stride % kAnchors * kPlaces - kFirstOffset;
    target ? prepared->run(anchors) : run_gate_by_gate(netlist, domain, anchors);
  }
  const Bytes slots = bytes_of(std::span(domain.slots(), kSlots));
  return {slots.begin(), slots.end()};
}

struct LabelRun {
  std::vector<u8> garbler_slots, stream, evaluator_slots;
  friend bool operator==(const LabelRun&, const LabelRun&) = default;
};

LabelRun run_labels(const Netlist& netlist, std::optional<jit::Target> target) {
  auto ends = make_pipe();  // which holds all of the stream
  Wiretap line(std::move(ends.first));
  Protocol alice(uop::Party::Alice, line, Cpu::host(), 7);
  Protocol bob(uop::Party::Bob, *ends.second, Cpu::host());
  LabelRun run;
  alice.open_for_benchmark();
  run.garbler_slots = exercise(netlist, alice.domain(), target);
  alice.channel().flush();
  run.stream = line.sent;
  bob.open_for_benchmark();
  run.evaluator_slots = exercise(netlist, bob.domain(), target);
  return run;
}

TEST(Netlist, EveryKernelGarblesAndEvaluatesTheSameBytes) {
  for (u32 seed = 0; seed < 60; ++seed) {
    const Netlist netlist = random_netlist(seed);
    const LabelRun expected = run_labels(netlist, {});
    ASSERT_EQ(expected.stream.size(), 2 * sizeof(Block) + 2 * netlist.and_count * kTableBytes);
    for (const Cpu cpu : Cpu::available()) {
      ASSERT_TRUE(run_labels(netlist, jit::Target{cpu}) == expected) << cpu.name() << '\n'
                                                                     << to_string(netlist);
    }
  }
}

TEST(Netlist, EveryKernelGivesTheSameBitSlices) {
  std::vector<u8> noise(uop::BitSlices::kLanes + kSlots);
  std::generate(noise.begin(), noise.end(), std::mt19937(3));
  const auto run = [&](const Netlist& netlist, std::optional<jit::Target> target) {
    uop::BitSlices slices;
    slices.start(uop::BitSlices::kLanes);
    for (u32 lane = 0; lane < uop::BitSlices::kLanes; ++lane) {
      slices.set_input(lane, uop::Party::Alice, Bytes(noise).subspan(lane));
    }
    return exercise(netlist, slices, target);
  };
  for (u32 seed = 0; seed < 300; ++seed) {
    const Netlist netlist = random_netlist(seed);
    const std::vector<u8> expected = run(netlist, {});
    for (const Cpu cpu : Cpu::available()) {
      const jit::Target target{.cpu = cpu, .host_registers = seed % 3 * 4, .verify = true};
      ASSERT_TRUE(run(netlist, target) == expected) << cpu.name() << '\n' << to_string(netlist);
    }
  }
}

TEST(BitSlices, KeepLanesApart) {
  constexpr u32 kLanes = 131;
  std::vector<u64> inputs(kLanes);
  std::generate(inputs.begin(), inputs.end(), std::mt19937_64(4));
  uop::BitSlices slices;
  slices.start(kLanes);
  for (u32 lane = 0; lane < kLanes; ++lane) {
    slices.set_input(lane, uop::Party::Bob, bytes_of(std::span(&inputs[lane], 1)));
  }
  slices.reserve(33);
  slices.input(uop::Party::Bob, 37, 1, 32);
  std::vector<Literal> bits;
  for (u32 slot = 1; slot <= 32; ++slot) bits.push_back(Literal::of(slot));
  slices.output(uop::Audience::Alice, bits);
  slices.output(uop::Audience::Both, std::array{~bits[0], Literal::constant(true)});
  for (u32 lane = 0; lane < kLanes; ++lane) {
    const u32 word = inputs[lane] >> 37;
    const u32 pair = 2 | (~word & 1);
    EXPECT_EQ(slices.outputs(lane, uop::Party::Alice), (std::vector<u32>{word, pair}));
    EXPECT_EQ(slices.outputs(lane, uop::Party::Bob), std::vector<u32>{pair});
  }
}

TEST(TernaryProgram, TakesTwoInstructionsForAFullAdder) {
  Netlist netlist;
  const Literal a = netlist.load({0, 1});
  const Literal b = netlist.load({0, 2});
  const Literal carry = netlist.load({0, 3});
  const Literal first = netlist.xor_gate(a, carry);
  const Literal second = netlist.xor_gate(b, carry);
  netlist.store({0, 4}, netlist.xor_gate(first, b));
  netlist.store({0, 3}, netlist.xor_gate(netlist.and_gate(first, second), carry));
  std::vector<int> tables;
  for (const auto& instruction : jit::netlist::TernaryProgram(netlist).instructions) {
    if (!instruction.to) tables.push_back(instruction.function.table);
  }
  EXPECT_EQ(tables, (std::vector<int>{0x96, 0xE8}));  // parity and majority
}

TEST(Schedule, InterleavesChainsAndReusesCells) {
  constexpr u32 kChains = 4;
  constexpr u32 kLength = 100;
  Netlist netlist;
  const Literal shared = netlist.load({0, 1});
  for (u32 chain = 0; chain < kChains; ++chain) {
    Literal value = netlist.load({0, 2 + chain});
    for (u32 i = 0; i < kLength; ++i) {
      netlist.xor_gate(value, shared);  // dead
      value = netlist.and_gate(netlist.xor_gate(netlist.xor_gate(value, shared), value), ~value);
    }
    netlist.store({0, 2 + chain}, value);
  }
  const auto schedule = jit::netlist::make_schedule(netlist, {16, kChains, 2, true});
  EXPECT_EQ(schedule.ands.size(), kChains * kLength);  // no lane is idle
  EXPECT_EQ(schedule.xors.size(), kChains * kLength);  // one of three is dead, and two are fused
  EXPECT_LE(schedule.cells, 3 + 3 * kChains);
}

}  // namespace
}  // namespace quintet::garble
