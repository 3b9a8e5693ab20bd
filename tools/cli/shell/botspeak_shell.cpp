#include "tools/cli/shell/botspeak_shell.h"

#include <algorithm>

namespace quintet::shell {
namespace {

using pru::Action;
using pru::Place;
using pru::Verb;
using runtime::Stop;

constexpr size_t kMostShown = 20;

template <typename T>
void keep_first(std::vector<T>& kept, std::span<const T> more) {
  more = more.first(std::min(more.size(), kMostShown - kept.size()));
  kept.insert(kept.end(), more.begin(), more.end());
}

std::string listed(std::span<const i32> values) {
  std::string text;
  for (const i32 value : values) text += fmt::format("{}{}", text.empty() ? "" : ", ", value);
  return fmt::format("[{}]", text);
}

}  // namespace

BotSpeakShell::BotSpeakShell(Settings settings, Output& out)
    : settings_(std::move(settings)),
      out_(out),
      plan_(std::make_shared<pru::Plan>(pru::Plan{"batch"})),
      compiler_(*plan_),
      board_(plan_, settings_.board, settings_.limits),
      executor_(board_, settings_.engine) {
  board_.on_wait([this](u64 now_us) { return now_us - turn_started_us_ < settings_.turn_us; });
}

void BotSpeakShell::submit(std::string batch) {
  values_.clear();
  had_turn_ = false;
  const Text text(Source::holding(plan_->file, std::move(batch)));
  pru::Scanner scanner(text);
  const bool empty = !scanner.next_line();
  try {
    for (bool more = !empty; more; more = scanner.next_line()) take_line(scanner);
    if (paused_at_ && !had_turn_) give_turn();
    if (!empty) out_.print("{}\n", listed(values_));
  } catch (const Error& error) {
    out_.print("ERROR {}\n", error.message);
    if (!error.detail.empty())
      out_.print("{}{}", error.detail, error.detail.ends_with('\n') ? "" : "\n");
    if (compiler_.in_script()) out_.write("the unfinished script is dropped\n");
    compiler_.abandon_script();
  }
}

void BotSpeakShell::take_line(pru::Scanner& scanner) {
  const auto index = static_cast<u32>(plan_->actions.size());
  compiler_.add_line(scanner);
  if (plan_->actions.size() == index) return;
  compiler_.add_end();
  act(index);
}

void BotSpeakShell::act(u32 index) {
  const uop::Location location = Place{Place::kActions, index}.location();
  switch (plan_->actions[index].kind) {
    case Action::Kind::Direct: return run_direct(index);
    case Action::Kind::Run:
      compiler_.check_jumps();
      for (const std::string& warning : std::exchange(plan_->warnings, {})) {
        out_.print("WARNING {}\n", warning);
      }
      paused_at_ = location;
      return give_turn();
    case Action::Kind::Debug: board_.show_state(out_, index); return show_whether_running();
    case Action::Kind::System: return show_whether_running();
    case Action::Kind::Abort: paused_at_.reset(); [[fallthrough]];
    default: run_from(location, 1);
  }
}

void BotSpeakShell::run_direct(u32 index) {
  const pru::Instruction command = plan_->actions[index].instruction;
  // Found beforehand, since the command may change its own index.
  const pru::Operand x = command.x;
  const u32 destination = x.is_element() ? x.base + 1U + board_.cell(x.value) : x.value;
  board_.clear_records();
  run_from(Place{Place::kActions, index}.location(), 1);

  if (command.stores()) values_.push_back(board_.cell(destination));
  if (command.verb == Verb::Output) values_.push_back(board_.events().back().value);
  if (command.verb == Verb::Get) values_.push_back(board_.returns().back());
  if (command.verb == Verb::Halt) paused_at_.reset();
}

Stop BotSpeakShell::run_from(uop::Location location, u64 fuel) {
  executor_.reset_counts();
  board_.machine().location = location;
  const Stop stop = executor_.run(fuel, settings_.poll);
  if (stop == Stop::Failed) throw Error(*executor_.error());
  return stop;
}

void BotSpeakShell::give_turn() {
  had_turn_ = true;
  turn_started_us_ = board_.now_us();
  board_.clear_records();
  events_.clear();
  returns_.clear();
  event_count_ = return_count_ = 0;

  // Records are collected between slices, so that no number of them can end a script.
  constexpr u64 kSlice = u64{1} << 16;
  std::optional<Error> fault;
  uop::Location location = *std::exchange(paused_at_, std::nullopt);
  try {
    Stop stop = Stop::OutOfFuel;
    for (u64 left = settings_.turn_instructions; left != 0 && stop == Stop::OutOfFuel;) {
      const u64 fuel = std::min(left, kSlice);
      left -= fuel;
      stop = run_from(location, fuel);
      location = board_.machine().location;
      collect_records();
      if (settings_.poll && !settings_.poll()) break;
    }
    if (Place::of(location).in_script()) paused_at_ = location;
  } catch (const Error& error) {
    collect_records();
    fault = error;
  }

  pru::show_events(events_, event_count_, kMostShown, out_);
  if (return_count_ != 0) {
    const u64 more = return_count_ - returns_.size();
    out_.print("returns: {}{}\n", listed(returns_),
               more == 0 ? "" : fmt::format(" and {} more", more));
  }
  if (fault) throw Error(*fault);
  if (paused_at_) out_.write("still running: an empty line gives it another turn, HALT stops it\n");
}

void BotSpeakShell::collect_records() {
  keep_first(events_, board_.events());
  keep_first(returns_, board_.returns());
  event_count_ += board_.events().size();
  return_count_ += board_.returns().size();
  board_.clear_records();
}

void BotSpeakShell::show_whether_running() {
  if (!paused_at_) return out_.write("no script is running\n");
  out_.print("a script is running, at word {}\n", Place::of(*paused_at_).offset);
}

}  // namespace quintet::shell
