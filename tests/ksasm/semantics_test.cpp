// Every opcode on every pair of types, against the model. --gtest_random_seed=N draws other widths,
// modes and values.

#include <bit>
#include <cmath>
#include <random>

#include "frontends/ksasm/disassembler.h"
#include "frontends/ksasm/isa/layout.h"
#include "tests/ksasm/model.h"
#include "tests/ksasm/programs.h"

namespace quintet::ksasm {
namespace {

// clang-format off
constexpr i64 kIntegers[] = {
    0, 1, -1, 2, -2, 3, 5, 7, -7, 8, 63, 64, 65, 127, 128, 255, 256, 32767, -32768, 0xFFFFFF,
    INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN, INT64_MIN + 1, (i64{1} << 53) + 1};
constexpr double kReals[] = {
    0, -0.0, 1, -1, 0.5, -0.5, 1.5, 2.5, -2.5, 3, 7.75, 8, 64, 256, -1e-20, 5e-324, 1e300, -1e300,
    0x1p63, -0x1p63, 0x1p64, INFINITY, -INFINITY, NAN, -NAN};
// clang-format on

// One instruction at kTested, with a random world around it.
class Case {
 public:
  static constexpr u32 kTested = 0x2000;

  Case(std::mt19937_64& random, Operation operation, DataType type_a, DataType type_b)
      : random_(random), in_{operation, 1 + static_cast<unsigned>(below(8)), type_a, type_b} {
    // Near the top, operands and pointers wrap around memory.
    area_ = one_in(8) ? kMemoryBytes - 64 - below(128) : 0x1000 + below(8);
    const u32 at_a = area_ + 32 + below(64);
    const u32 at_b = one_in(4) ? at_a + below(33) - 16 : at_a + kLargestOperand;
    fill(at_a, type_a, false);
    fill(at_b, type_b, operation == Operation::DebugStr);
    choose_mode(at_a, at_b);
    // A straddles the edge of a device in some cases, and is all on it in others.
    if (one_in(5)) add_devmap(at_a + below(16) - 8, below(2 * kLargestOperand));
    if (one_in(4)) {
      prelude_.push_back({.type_a = DataType::U64, .type_b = DataType::U64, .base = kTested});
    }
  }

  void check(runtime::Tier tier) const {
    Model model;
    runtime::Session session(empty_program(), {.tier = tier, .verify = true});
    Instance& instance = session.instance();
    const auto poke = [&](u32 address, const std::vector<i64>& bytes) {
      instance.poke(address & kAddressMask, bytes);
      for (const i64 byte : bytes) model.write(address++, static_cast<u8>(byte));
    };
    instance.machine().location = model.pc = kTested - kInstructionBytes * prelude_.size();
    for (size_t i = 0; i < prelude_.size(); ++i) {
      poke(model.pc + kInstructionBytes * i, bytes_of(prelude_[i].encode(), 8));
    }
    poke(kTested, bytes_of(in_.encode(), 8));
    poke(kSettings, settings_);
    for (const auto& [address, bytes] : data_) poke(address, bytes);
    if (!prelude_.empty()) session.run({.fuel = prelude_.size()});
    for (size_t i = 0; i < prelude_.size(); ++i) model.step();
    if (!settings_.empty()) {  // the device has data too
      for (const auto& [address, bytes] : data_) poke(address, bytes);
    }
    compare(session, model);
  }

  std::string description() const {
    return spell(in_, [](u32 address) { return fmt::format("{:#x}", address); }) +
           fmt::format(" after {} instructions", prelude_.size());
  }

 private:
  static constexpr u32 kSettings = 0x3000;

  static const runtime::LoadedProgram& empty_program() {
    static const runtime::LoadedProgram program =
        load("", {{"frames", "1000"}}, {.text_bytes = 1 << 16}, "empty.ksbin");
    return program;
  }

  static std::vector<i64> bytes_of(u64 value, unsigned size) {
    std::vector<i64> bytes(size);
    for (unsigned i = 0; i < size; ++i) bytes[i] = static_cast<u8>(value >> 8 * i);
    return bytes;
  }

  u32 below(u32 bound) { return static_cast<u32>(random_() % bound); }
  bool one_in(u32 odds) { return below(odds) == 0; }

  void fill(u32 address, DataType type, bool must_be_small) {
    const uop::Type part = part_type(type);
    const bool is_small = must_be_small || one_in(3);
    for (unsigned i = 0; i < kMaxWidth * parts_of(type); ++i, address += size_of(part)) {
      u64 bits = random_() >> below(64);
      if (is_float(part)) {
        const double scattered = std::ldexp(static_cast<i32>(random_()), -20 - below(16));
        bits = std::bit_cast<u64>(is_small    ? below(9)
                                  : one_in(2) ? kReals[below(std::size(kReals))]
                                              : scattered);
      } else if (is_small || one_in(2)) {
        bits = is_small ? below(9) : kIntegers[below(std::size(kIntegers))];
      }
      data_.emplace_back(address, bytes_of(bits, size_of(part)));
    }
  }

  u32 pointer_to(u32 target, u32 usual_place) {
    const u32 place = one_in(8) ? target + below(4) : usual_place;  // under the operand itself
    data_.emplace_back(place, bytes_of(target, 3));
    return place;
  }

  void choose_mode(u32 at_a, u32 at_b) {
    in_.base_form = one_in(2);
    in_.indirect_base = in_.base_form && one_in(2);
    in_.indirect_a = one_in(2);
    in_.indirect_b = one_in(2) && in_.operation != Operation::DebugStr;
    if (in_.indirect_a) at_a = pointer_to(at_a, area_);
    if (in_.indirect_b) at_b = pointer_to(at_b, area_ + 3);
    const u32 base = in_.base_form ? area_ + below(256) : at_a;
    in_.offset_a = static_cast<i32>(at_a - base);
    in_.offset_b = static_cast<i32>(at_b - base);
    in_.base = (in_.indirect_base ? area_ + 6 : base) & kAddressMask;
    if (in_.indirect_base) data_.emplace_back(in_.base, bytes_of(base, 3));
  }

  void add_devmap(u32 address, u32 size) {
    for (const u32 value : {address, size, 1U, 457U}) {
      for (const i64 byte : bytes_of(value, 3)) settings_.push_back(byte);
    }
    prelude_.push_back({Operation::DevMap, 1, DataType::P24, DataType::P24, false, false, false,
                        false, kSettings, 0, 6});
  }

  void compare(runtime::Session& session, Model& model) const {
    Instance& instance = session.instance();
    const runtime::Outcome outcome = session.run({.fuel = 1});
    const bool failed = outcome == runtime::Outcome::Failed;
    if (failed && in_.operation == Operation::DebugStr) {  // a length was overwritten
      ASSERT_EQ(session.error()->kind, ErrorKind::Limit);
      return;
    }
    ASSERT_EQ(failed, !model.step());
    if (!failed) {
      ASSERT_EQ(address_of(instance.machine().location), model.pc);
      ASSERT_EQ(outcome == runtime::Outcome::Ended, model.frames >= 1000);
    }
    for (const u32 address : model.arithmetic_nans) {
      const std::vector<i64> bytes = instance.peek(address, 8);
      const std::vector<u8> narrow(bytes.begin(), bytes.end());
      if (!std::isnan(load_unaligned<double>(narrow.data()))) continue;
      for (u32 i = 0; i < 8; ++i) model.write(address + i, narrow[i]);
    }
    const std::vector<i64> around = instance.peek(area_, 3 * kLargestOperand);
    for (u32 i = 0; i < around.size(); ++i) {
      ASSERT_EQ(around[i], model.read(area_ + i)) << "at " << std::hex << area_ + i;
    }
    for (const u32 address : model.stored) {
      ASSERT_EQ(instance.peek(address, 1)[0], model.read(address)) << "at " << std::hex << address;
    }
    ASSERT_EQ(reported_text(instance), model.text);
  }

  std::mt19937_64& random_;
  Instruction in_;
  u32 area_;
  std::vector<Instruction> prelude_;
  std::vector<i64> settings_;
  std::vector<std::pair<u32, std::vector<i64>>> data_;
};

TEST(KsasmSemantics, EveryOperationOnEveryPairOfTypesMatchesTheModel) {
  std::mt19937_64 random(GTEST_FLAG_GET(random_seed));
  for (unsigned code = 0; code < 128; ++code) {
    const auto operation = static_cast<Operation>(code);
    const unsigned cases = is_assigned(operation) ? 128 : 1;
    for (unsigned i = 0; i < cases; ++i) {
      const Case tested(random, operation, static_cast<DataType>(i % 8),
                        static_cast<DataType>(i / 8 % 8));
      const runtime::Tier tier = kTiers[i / 64];
      ASSERT_NO_FATAL_FAILURE(tested.check(tier))
          << tested.description() << " in tier " << static_cast<int>(tier);
    }
  }
}

}  // namespace
}  // namespace quintet::ksasm
