// One small case for each optimisation of jit/wires and jit/netlist, which the other tests would
// not miss: they compare results. Run with QUINTET_UPDATE_GOLDEN=1 to rewrite the expected text.
//
// A file of golden/ has a comment, then PCF2 instructions, then sections that start with
// "== VIEW" and hold what that view shows of them. Before the instructions, wires 100 to 131 are
// secret, wires 50 to 52 hold the pointers 200, 300 and 202, and all others are zero.

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "frontends/registry.h"
#include "jit/ir/printer.h"
#include "jit/netlist/schedule.h"
#include "jit/netlist/slice_code.h"
#include "jit/netlist/ternary.h"
#include "jit/passes/passes.h"
#include "jit/wires/trace_recorder.h"
#include "jit/wires/translation.h"
#include "runtime/session.h"

namespace quintet::jit {
namespace {

constexpr u32 kPrologueOps = 7;
constexpr std::string_view kPrologue = R"((LABEL :STR "pcfentry" )
(INITBASE :BASE 1 )
(LABEL :STR "main" )
(CALL :NEWBASE 100 :FNAME "alice" )
(CONST :DEST 50 :OP1 200 )
(CONST :DEST 51 :OP1 300 )
(CONST :DEST 52 :OP1 202 )
)";

// The trace of some instructions, with its alias groups.
struct Traced {
  Traced(const std::string& instructions, bool speculate) {
    const std::string text = fmt::format("{}{}(RET :VALUE 0 )\n", kPrologue, instructions);
    runtime::Session session(
        runtime::LoadedProgram::load(format_named("pcf2"), Source::holding("case", text)),
        {runtime::Tier::Interp});
    uop::WireState& state = *session.instance().wires();
    slices.start(1);
    state.attach(slices);
    session.run({.fuel = kPrologueOps});
    const auto end = static_cast<u32>(state.code().ops.size() - 1);
    trace = wires::TraceRecorder(state).trace(kPrologueOps, end, speculate);
    EXPECT_EQ(trace.length, end - kPrologueOps);
    groups = wires::find_alias_groups(trace);
  }

  uop::BitSlices slices;
  wires::Trace trace;
  Vector<wires::AliasGroup> groups;
};

std::string show_ir(const Traced& traced) {
  Function function = wires::translate(traced.trace, traced.groups, Target{});
  remove_dead_code(function);
  StringOutput out;
  print(function, lay_out(function), out);
  return out.text;
}

std::string show_trace(const Traced& traced) {
  const wires::Trace& trace = traced.trace;
  return fmt::format(
      "{} pointers, {} alias groups, {} assumed bits, {} bits handed to the netlist\n{}",
      trace.accesses.size(), traced.groups.size(), trace.assumptions.size(),
      trace.scratch_bits.size(), to_string(trace.netlist));
}

std::string show_schedule(const Traced& traced, netlist::Shape shape) {
  return to_string(netlist::make_schedule(traced.trace.netlist, shape), shape);
}

std::string show_ternary(const Traced& traced) {
  std::string text;
  for (const auto& step : netlist::TernaryProgram(traced.trace.netlist).instructions) {
    text += step.to ? to_string(*step.to) + " ="
                    : fmt::format("v{} = {:#04x} of", step.value, step.function.table);
    for (u32 i = 0; i < step.function.count; ++i)
      text += fmt::format(" v{}", step.function.operands[i]);
    text += '\n';
  }
  return text;
}

// The vector instructions for four registers, without the details that depend on the assembler.
// Nothing is run, so the CPU need not have AVX-512.
std::optional<std::string> show_slice_code(Traced& traced) {
  StringOutput listing;
  CodeCache cache(1 << 20, false);
  const Target target{.cpu = {Cpu::Level::Avx512}, .host_registers = 4, .dump = &listing};
  if (!netlist::compile_slices(traced.trace.netlist, traced.slices, target, cache, ""))
    return std::nullopt;
  std::string text;
  std::istringstream lines(listing.text);
  for (std::string line; std::getline(lines, line);) {
    if (line.find("zmm") == std::string::npos) continue;
    const size_t memory = line.find('[');
    const char* const place = line.find("[rdx") != std::string::npos ? "a spill" : "a slot";
    if (line.find("vpternlogq") != std::string::npos) {
      text += memory == std::string::npos ? "compute\n" : fmt::format("compute from {}\n", place);
    } else if (memory == std::string::npos) {
      text += "copy\n";
    } else {
      text += fmt::format("{} {}\n", memory < line.find(',') ? "store to" : "load from", place);
    }
  }
  return text;
}

// Nothing if this architecture does not have the view.
std::optional<std::string> show(const std::string& view, const std::string& instructions) {
  Traced traced(instructions, view == "speculative trace");
  if (view == "ir") return show_ir(traced);
  if (view == "trace" || view == "speculative trace") return show_trace(traced);
  if (view == "garbler's schedule") return show_schedule(traced, {16, 2, 2, 1, true});
  if (view == "evaluator's schedule") return show_schedule(traced, {16, 2, 2, 1, false});
  if (view == "ternary") return show_ternary(traced);
  if (view == "slice code") return show_slice_code(traced);
  ADD_FAILURE() << "there is no view '" << view << "'";
  return std::nullopt;
}

// The file as it should be.
std::string refreshed(const std::string& golden) {
  std::string text, instructions;
  bool keeps_lines = true;
  std::istringstream lines(golden);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('(')) instructions += line + '\n';
    if (line.starts_with("== ")) {
      const std::optional<std::string> shown = show(line.substr(3), instructions);
      text += line + '\n' + shown.value_or("");
      keeps_lines = !shown;
    } else if (keeps_lines) {
      text += line + '\n';
    }
  }
  return text;
}

TEST(Golden, EachOptimisationLeavesItsMark) {
  size_t cases = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(QUINTET_SOURCE_DIR "/tests/wires/golden")) {
    SCOPED_TRACE(entry.path().filename());
    std::stringstream golden;
    golden << std::ifstream(entry.path()).rdbuf();
    const std::string actual = refreshed(golden.str());
    if (std::getenv("QUINTET_UPDATE_GOLDEN") != nullptr) {
      std::ofstream(entry.path()) << actual;
    } else {
      EXPECT_EQ(actual, golden.str());
    }
    ++cases;
  }
  EXPECT_GT(cases, 0U);
}

}  // namespace
}  // namespace quintet::jit
