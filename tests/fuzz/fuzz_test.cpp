// The tools must be able to fail, so these tests give them guests and judges that are wrong.
#include <gtest/gtest.h>

#include <csignal>

#include "frontends/registry.h"
#include "tools/fuzz/campaign.h"
#include "tools/fuzz/uops/program.h"
#include "uop/builder.h"

namespace quintet::fuzz {
namespace {

using runtime::LoadedProgram;

enum class Flaw : u8 { None, Memory, Register, Report, Printing, Fault, Count, AfterReset };

constexpr u64 kFlawedInstruction = 700;
constexpr uop::Operand kRegister = uop::cell(uop::Type::U64, 64);

// Makes a thousand host calls, of which one goes wrong.
class FlawedGuest final : public Instance {
 public:
  explicit FlawedGuest(Flaw flaw) : Instance(64, 8), flaw_(flaw) {}

  void lower(uop::Location location, uop::Builder& out) override {
    out.begin(location);
    out.host_call(0);
    location < 1000 ? out.jump(location + 1) : out.halt(location);
  }
  void host_call(uop::HostCall& call) override {
    if (call.location + 1 != kFlawedInstruction) return;
    machine().set(cell(uop::Type::U8, 63), flaw_ == Flaw::Memory ? 2 : 1);
    machine().set(kRegister, flaw_ == Flaw::Register);
    reported_ = flaw_ == Flaw::Report || (flaw_ == Flaw::AfterReset && was_reset_);
    diagnostics->write(flaw_ == Flaw::Printing ? "b" : "a");
    call.halt = flaw_ == Flaw::Count;
    if (flaw_ == Flaw::Fault) fail(ErrorKind::Program, "wrong");
  }
  void reset() override {
    machine().restore_memory({});
    machine().location = 0;
    was_reset_ = true;
  }
  void report(Report& report) override { report.key("flawed").boolean(reported_); }
  void summarize(Output& /*out*/) override {}
  Error explain(const uop::Trap& /*trap*/) const override { return {ErrorKind::Program, "trap"}; }
  std::string describe(uop::Location location) const override { return std::to_string(location); }
  std::string instruction_at(uop::Location /*location*/) const override { return "call"; }
  std::string name_of(uop::Operand /*cell*/) const override { return "x"; }

 private:
  Flaw flaw_;
  bool reported_ = false;
  bool was_reset_ = false;
};

// A comparison makes its oracle first and its subject second.
class FlawedProgram final : public Program {
 public:
  explicit FlawedProgram(Flaw flaw) : flaw_(flaw) {}
  std::unique_ptr<Instance> instantiate(const Options& /*options*/,
                                        const Limits& /*limits*/) const override {
    return std::make_unique<FlawedGuest>(made_++ % 2 == 0 ? Flaw::None : flaw_);
  }
  void disassemble(Output& /*out*/) const override {}

 private:
  Flaw flaw_;
  mutable u32 made_ = 0;
};

LoadedProgram flawed(Flaw flaw) { return {&uops_format(), std::make_shared<FlawedProgram>(flaw)}; }

TEST(Diff, FindsEachKindOfDifferenceAtItsInstruction) {
  const Trial trial{.cuts = {10, 300}, .twice = true};
  EXPECT_TRUE(compare(flawed(Flaw::None), trial).agrees());
  const std::pair<Flaw, std::string_view> cases[] = {{Flaw::Memory, "memory from byte 0x38"},
                                                     {Flaw::Register, "registers from byte 0x40"},
                                                     {Flaw::Report, "report"},
                                                     {Flaw::Printing, "printed text"},
                                                     {Flaw::Fault, "ending"},
                                                     {Flaw::Count, "ending"},
                                                     {Flaw::AfterReset, "report"}};
  for (const auto& [flaw, what] : cases) {
    SCOPED_TRACE(static_cast<int>(flaw));
    const LoadedProgram program = flawed(flaw);
    const Verdict verdict = compare(program, trial);
    ASSERT_TRUE(verdict.differs());
    const Divergence divergence = locate(program, trial, verdict);
    EXPECT_EQ(divergence.first.number, kFlawedInstruction);
    EXPECT_EQ(divergence.first.place, std::to_string(kFlawedInstruction - 1));
    EXPECT_TRUE(divergence.verdict.mismatches[0].what.starts_with(what));
  }
}

fuzz::Run finished(const char* format, std::string_view text, const Options& options = {}) {
  const LoadedProgram loaded =
      LoadedProgram::load(format_named(format), Source::copy_of("t", text), options);
  return {*loaded.format, loaded.program->instantiate(options, {}), {}};
}

TEST(Diff, SeesStateThatNoReportShows) {
  const auto differs = [](const char* format, const std::string& first, const std::string& second) {
    fuzz::Run a = finished(format, first), b = finished(format, second),
              same = finished(format, first);
    for (fuzz::Run* run : {&a, &b, &same}) run->session().run();
    EXPECT_EQ(a.report(), b.report());
    EXPECT_TRUE(a.compare(same, true).empty());
    EXPECT_NE(a.digest(), b.digest());
    return !a.compare(b, true).empty() && !a.compare(b, false).empty();
  };
  const auto last_byte = [](int value) {
    return fmt::format("copy:u8 16777215, $({})\nsleep:u8 _, 0\nCONST:\n", value);
  };
  EXPECT_TRUE(differs("ksasm", last_byte(1), last_byte(2)));
  const auto wire = [](int value) {
    return fmt::format("(CONST :DEST 9 :OP1 {} )\n(RET :VALUE 0 )\n", value);
  };
  EXPECT_TRUE(differs("pcf2", wire(0), wire(1)));
  EXPECT_TRUE(differs("pcf2", wire(5), wire(6)));
  const auto spec = [](u32 value) {
    const u32 words[] = {0x10200000, 8, 0x05000000, 0x14202001, value, 0x0FF00000};
    return std::string(reinterpret_cast<const char*>(words), sizeof words);
  };
  EXPECT_TRUE(differs("dsg", spec(1), spec(2)));
}

// Runs a campaign whose judge does `misdeed` to programs that hold two particular instructions.
void expect_caught(const std::function<void(Verdict&)>& misdeed, std::string_view what) {
  std::vector<Failure> failures;
  Campaign campaign{.generator = &generator_named("psc"), .runs = 200};
  campaign.size = Size::Small;  // a long case is shrunk only for so many seconds
  campaign.seconds_to_hang = 1;
  campaign.judge = [&](const LoadedProgram& program, const Trial& /*trial*/) {
    StringOutput listing;
    program.program->disassemble(listing);
    Verdict verdict;
    if (listing.text.find("MULR") < listing.text.find("FILL") &&
        listing.text.find("FILL") != std::string::npos) {
      misdeed(verdict);
    }
    return verdict;
  };
  campaign.on_failure = [&](const Failure& failure) {
    failures.push_back(failure);
    return failures.size() < 2;
  };
  campaign.run();
  ASSERT_EQ(failures.size(), 2U);
  EXPECT_LT(failures[0].run, failures[1].run);
  for (const Failure& failure : failures) {
    EXPECT_NE(failure.what.find(what), std::string::npos) << failure.what;
    EXPECT_EQ(failure.shrunk.draft.pieces.size(), 2U) << failure.shrunk.content();
    EXPECT_TRUE(failure.shrunk.trial.cuts.empty());
  }
}

TEST(Fuzz, ShrinksADifference) {
  expect_caught([](Verdict& verdict) { verdict.mismatches.emplace_back(); }, "differ");
}

TEST(Fuzz, ShrinksACrash) {
  expect_caught([](Verdict& /*verdict*/) { std::raise(SIGKILL); }, "crashed");
}

TEST(Fuzz, ShrinksAHang) {
  expect_caught(
      [](Verdict& /*verdict*/) {
        for (volatile bool spins = true; spins;) continue;
      },
      "did not return");
}

TEST(Uops, AListingCannotReachTheHost) {
  const u32 cursor = bench::buffer(0).offset;
  for (const std::string& line :
       {fmt::format("Move d=u64[{}] a=u64:1", cursor),
        fmt::format("Move d=u8[{}] a=u8:1 buffer=0", cursor + 9),
        fmt::format("Fill d=u8[{}] a=u8:1 count=9", cursor - 8),
        fmt::format("set u64[{}] 1", cursor),
        std::string("PutData buffer=0 size=200 count=2 from=100"),
        std::string("Put a=u8:1 b=u32:1"), std::string("Move*8 d=u64[1072] a=u64:1"),
        std::string("Move d=u8[900] a=u8:1"), std::string("noise u64 1000 100 1"),
        std::string("Wires"), std::string("Jump; Jump")}) {
    EXPECT_THROW(
        LoadedProgram::load(uops_format(), Source::holding("t", "quintet micro-ops 1\n" + line)),
        Error)
        << line;
  }
}

}  // namespace
}  // namespace quintet::fuzz
