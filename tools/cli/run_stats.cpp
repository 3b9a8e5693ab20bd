#include "tools/cli/run_stats.h"

#include <algorithm>

namespace quintet::cli {
namespace {

constexpr size_t kHotPlacesShown = 10;

double guest_seconds(const runtime::Stats& stats, const Timings& timings) {
  return std::max(timings.run_seconds - stats.compile_seconds, 0.0);
}

double percent(u64 part, u64 whole) { return whole == 0 ? 0 : 100.0 * part / whole; }

std::string_view kind_of(const runtime::Transition& transition) {
  return transition.is_call ? "call" : "exit";
}

}  // namespace

void report_stats(const runtime::Session& session, const Timings& timings, Report& report) {
  const runtime::Stats& stats = session.stats();
  report.key("load_seconds").real(timings.load_seconds);
  report.key("compile_seconds").real(stats.compile_seconds);
  report.key("run_seconds").real(guest_seconds(stats, timings));
  report.key("compilations").unsigned_integer(stats.compilations);
  report.key("code_bytes").unsigned_integer(stats.code_bytes);
  report.key("invalidations").unsigned_integer(stats.invalidations);
  report.key("exits").unsigned_integer(stats.exits);
  report.key("calls").unsigned_integer(stats.calls);
  report.key("transitions").begin_list();
  for (const runtime::Transition& transition :
       session.executor().commonest_transitions(kHotPlacesShown)) {
    report.begin_object();
    report.key("place").text(session.instance().describe(transition.location));
    report.key("kind").text(kind_of(transition));
    report.key("reason").text(transition.reason);
    report.key("times").unsigned_integer(transition.times);
    report.end();
  }
  report.end();
  report.key("hottest").begin_list();
  for (const runtime::HotPlace& place : session.executor().hottest_places(kHotPlacesShown)) {
    report.begin_object();
    report.key("place").text(session.instance().describe(place.location));
    report.key("instructions").unsigned_integer(place.instructions);
    report.key("compiled").boolean(place.compiled);
    if (!place.reason.empty()) report.key("reason").text(place.reason);
    report.end();
  }
  report.end();
}

void print_stats(const runtime::Session& session, const Timings& timings, Output& out) {
  const runtime::Stats& stats = session.stats();
  out.print("load    {:10.3f} ms\n", 1e3 * timings.load_seconds);
  out.print("compile {:10.3f} ms  compilations: {}, bytes of code: {}, invalidations: {}\n",
            1e3 * stats.compile_seconds, stats.compilations, stats.code_bytes, stats.invalidations);
  out.print("run     {:10.3f} ms  instructions: {}, as compiled code: {:.1f}%\n",
            1e3 * guest_seconds(stats, timings), stats.instructions,
            percent(stats.jit_instructions, stats.instructions));
  out.print("{:23}exits from compiled code: {}, calls: {}\n", "", stats.exits, stats.calls);

  const auto places = session.executor().hottest_places(kHotPlacesShown);
  if (!places.empty())
    out.print("\n{:>14}  {:>6}  {:<6}  place\n", "instructions", "share", "tier");
  for (const runtime::HotPlace& place : places) {
    out.print("{:14}  {:5.1f}%  {:<6}  {}{}\n", place.instructions,
              percent(place.instructions, stats.instructions), place.compiled ? "jit" : "interp",
              session.instance().describe(place.location),
              place.reason.empty() ? "" : fmt::format(" ({})", place.reason));
  }

  const auto transitions = session.executor().commonest_transitions(kHotPlacesShown);
  if (!transitions.empty())
    out.print("\n{:>14}  {:<21}  place\n", "times", "left compiled code by");
  for (const runtime::Transition& transition : transitions) {
    out.print("{:14}  {}: {:<15}  {}\n", transition.times, kind_of(transition), transition.reason,
              session.instance().describe(transition.location));
  }
}

}  // namespace quintet::cli
