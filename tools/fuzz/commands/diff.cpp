#include <fmt/ranges.h>

#include <algorithm>

#include "frontends/json_report.h"
#include "jit/ir/optimisations.h"
#include "tools/cli/flags.h"
#include "tools/fuzz/circuits.h"
#include "tools/fuzz/pace.h"
#include "tools/fuzz/uops/program.h"

namespace quintet::cli {
namespace {

using fuzz::Divergence;
using fuzz::Executed;
using fuzz::Trial;
using fuzz::Verdict;
using fuzz::Wires;
using runtime::LoadedProgram;

constexpr int kDifferentExit = 1;

LoadedProgram load(const Arguments& arguments) {
  const Limits limits = read_limits(arguments);
  const Source source = Source::open(arguments.files[0], limits.file_bytes);
  const Format& uops = fuzz::uops_format();
  const auto name = arguments.options.text("format");
  const bool is_uops =
      name ? *name == uops.name : uops.recognizes(source.bytes()) || source.extension() == ".uops";
  return LoadedProgram::load(is_uops ? uops : choose_format(arguments, source), source,
                             arguments.format_options, limits);
}

Trial read_trial(const Arguments& arguments) {
  Trial trial{read_engine_options(arguments), read_budget(arguments).fuel};
  for (const std::string_view text : arguments.options.all("cut")) {
    const auto count = parse_number(text);
    if (!count) fail(ErrorKind::Usage, "--cut takes a number of instructions, not '{}'", text);
    trial.cuts.push_back(*count);
  }
  std::ranges::sort(trial.cuts);
  trial.twice = arguments.has("twice");
  trial.host = arguments.options.number("host").value_or(0);
  trial.polls = static_cast<fuzz::Polls>(
      arguments.options.choice("polls", {"regular", "replayed", "constant"}));
  trial.engine.poll_interval = static_cast<u32>(
      std::min<u64>(arguments.options.number("poll-interval").value_or(0), UINT32_MAX));
  for (const std::string_view name : arguments.options.all("without")) {
    const auto* found = std::ranges::find(jit::kOptimisationNames, name);
    if (found == std::end(jit::kOptimisationNames)) {
      fail(ErrorKind::Usage, "--without takes one of {}, not '{}'",
           fmt::join(jit::kOptimisationNames, ", "), name);
    }
    trial.engine.disabled_optimisations |= 1U << (found - jit::kOptimisationNames);
  }
  trial.wires =
      static_cast<Wires>(arguments.options.choice("wires", {"clear", "sliced", "garbled"}));
  if (trial.engine.tier == runtime::Tier::Interp) {
    fail(ErrorKind::Usage,
         "diff compares the interpreter with --tier jit or auto, not with itself");
  }
  return trial;
}

class Diff {
 public:
  Diff(const Arguments& arguments, Console& console)
      : arguments_(arguments),
        console_(console),
        trial_(read_trial(arguments)),
        seconds_(read_budget(arguments).seconds) {
    if (arguments.has("dump-jit")) trial_.engine.dump = &console.err();
    trial_.poll = [this](u64 instructions) { return may_go_on(instructions); };
  }

  int run() {
    program_ = load(arguments_);
    if (trial_.wires != Wires::Clear && !fuzz::is_circuit(program_)) {
      fail(ErrorKind::Usage, "--wires is for circuits, and this is a {} program",
           program_.format->name);
    }
    if (trial_.host != 0 && fuzz::is_circuit(program_)) {
      fail(ErrorKind::Usage, "--host needs callbacks and memory, and a circuit has neither");
    }
    const InterruptGuard guard;
    compare_in_each_tier();
    console_.clear_progress();
    arguments_.has("json") ? print_json() : print_text(console_.text());
    if (divergence_ || !pace_.evidence.empty()) return kDifferentExit;
    if (!verdict_.gave_up) return 0;
    return InterruptGuard::interrupted() ? kInterruptedExit : static_cast<int>(ErrorKind::Limit);
  }

 private:
  // The two compile different things: jit all of the program, auto long stretches with a profile.
  void compare_in_each_tier() {
    std::vector tiers{runtime::Tier::Auto, runtime::Tier::Jit};
    if (arguments_.has("tier") || arguments_.has("hot-threshold")) tiers = {trial_.engine.tier};
    for (const runtime::Tier tier : tiers) {
      trial_.engine.tier = tier;
      verdict_ = fuzz::compare(program_, trial_);
      if (verdict_.differs()) divergence_ = fuzz::locate(program_, trial_, verdict_);
      if (verdict_.differs() || verdict_.gave_up) return;
      if (arguments_.has("pace"))
        pace_ = fuzz::check_pace(program_, trial_.engine, fuzz::Measure::WorkAndTime);
      if (!pace_.evidence.empty()) return;
    }
  }

  bool may_go_on(u64 instructions) {
    const double elapsed =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
    if (console_.progress_due()) {
      console_.progress(fmt::format("{:.0f} s, {:.1f} million instructions compared with --tier {}",
                                    elapsed, 1e-6 * instructions, tier_name()));
    }
    return !InterruptGuard::interrupted() && (seconds_ == 0 || elapsed < seconds_);
  }

  std::string_view tier_name() const {
    return trial_.engine.tier == runtime::Tier::Jit ? "jit" : "auto";
  }

  void print_text(Output& out) const {
    if (divergence_) return print_divergence(out);
    if (verdict_.gave_up) {
      return out.print("stopped early; the tiers agree on the first {} instructions\n",
                       verdict_.agreed);
    }
    out.print("the tiers agree on {} instructions, {} of them compiled\n",
              verdict_.stats.instructions, verdict_.stats.jit_instructions);
    if (!pace_.evidence.empty()) out.print("but with --tier {}, {}\n", tier_name(), pace_.evidence);
    if (verdict_.error) out.print("both stopped at {}\n", verdict_.error->message);
    if (const std::string& reason = verdict_.stats.jit_unavailable; !reason.empty()) {
      out.print("nothing was compiled: {}\n", reason);
    }
  }

  void print_divergence(Output& out) const {
    const auto print_instruction = [&](std::string_view lead, const Executed& executed) {
      out.print("{} instruction {}, at {}\n  {}\n", lead, executed.number, executed.place,
                executed.text);
    };
    const Verdict& verdict = divergence_->verdict;
    print_instruction(fmt::format("--tier {} differs from the interpreter{}{} after", tier_name(),
                                  verdict.stage.empty() ? "" : " ", verdict.stage),
                      divergence_->first);
    for (const fuzz::Mismatch& mismatch : verdict.mismatches) {
      out.print("{}\n  interp: {}\n  {:<7} {}\n", mismatch.what, mismatch.expected,
                std::string(tier_name()) + ":", mismatch.actual);
    }
    if (divergence_->writer)
      print_instruction("the first differing byte last changed in", *divergence_->writer);
  }

  void print_json() const {
    JsonReport report(console_.out());
    report.begin_object();
    report.key("format").text(program_.format->name);
    report.key("status").text(divergence_ ? "different" : verdict_.gave_up ? "unfinished" : "same");
    report.key("tier").text(tier_name());
    report.key("instructions")
        .unsigned_integer(divergence_ ? divergence_->verdict.agreed : verdict_.agreed);
    report.key("jit_instructions").unsigned_integer(verdict_.stats.jit_instructions);
    if (!pace_.evidence.empty()) report.key("pace").text(pace_.evidence);
    if (divergence_) report_divergence(report);
    report.end();
  }

  void report_divergence(Report& report) const {
    const auto report_instruction = [&](std::string_view key, const Executed& executed) {
      report.key(key).begin_object();
      report.key("number").unsigned_integer(executed.number);
      report.key("place").text(executed.place);
      report.key("text").text(executed.text);
      report.end();
    };
    report_instruction("first", divergence_->first);
    if (divergence_->writer) report_instruction("writer", *divergence_->writer);
    report.key("differences").begin_list();
    for (const fuzz::Mismatch& mismatch : divergence_->verdict.mismatches) {
      report.begin_object();
      report.key("what").text(mismatch.what);
      report.key("interp").text(mismatch.expected);
      report.key("jit").text(mismatch.actual);
      report.end();
    }
    report.end();
  }

  const Arguments& arguments_;
  Console& console_;
  Trial trial_;
  double seconds_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  LoadedProgram program_;
  Verdict verdict_;
  fuzz::Pace pace_;
  std::optional<Divergence> divergence_;
};

}  // namespace

Command diff_command() {
  FlagGroup own{
      "Options",
      {format_flag(),
       json_flag(),
       {"cut", "N",
        "Also run out of fuel after N instructions, compare and resume; may be repeated", true},
       {"twice", "", "Then reset, and compare a second run that starts with compiled code"},
       {"host", "SEED", "Take every callback, and write to data and code from some of them"},
       {"polls", "MODE",
        "How the host's writes from polls are checked: regular (the default), replayed or "
        "constant"},
       {"poll-interval", "N", "Poll after every N instructions"},
       {"without", "NAME", "Compile without this optimisation; may be repeated", true},
       {"pace", "", "Also look for a long gap between polls, or a slow default tier"},
       {"wires", "MODE", "For a circuit: clear (the default), sliced or garbled"},
       {"dump-jit", "", "Print the optimised micro-ops and machine code, on standard error"}}};
  std::vector<FlagGroup> groups = with_format_flags(
      {std::move(own), budget_flags()}, {OptionSpec::Role::Load, OptionSpec::Role::Run});
  groups.push_back(engine_flags());
  groups.push_back(limit_flags());
  return {
      .name = "diff",
      .summary = "Compare the JIT with the interpreter on one program",
      .description =
          "Memory, outputs, events, faults and instruction counts must all be the same. Without "
          "--tier, both auto and jit are tried. On a difference this shows the first instruction "
          "after which it can be seen, with both states, and the exit code is 1. A guest that "
          "faults alike in both is no difference.",
      .groups = std::move(groups),
      .examples = {"quintet diff demo.ksasm", "quintet diff sum.pcf2 --alice 1f --wires garbled",
                   "quintet diff endless.bs --fuel 1000000 --cpu baseline"},
      .run = [](const Arguments& arguments, Console& console) {
        return Diff(arguments, console).run();
      }};
}

}  // namespace quintet::cli
