// What a Board has to show for a run.
#include "frontends/pru/board.h"
#include "support/output_file.h"

namespace quintet::pru {
namespace {

constexpr size_t kMostShown = 40;

std::string milliseconds(u64 time_us) {
  return fmt::format("{}.{:03} ms", time_us / 1000, time_us % 1000);
}

}  // namespace

void show_events(std::span<const Event> events, u64 total, size_t most, Output& out) {
  events = events.first(std::min(events.size(), most));
  for (const Event& event : events) {
    out.print("{:>15}  {}[{}] = {}\n", milliseconds(event.time_us),
              name_in(kDeviceNames, event.device), event.index, event.value);
  }
  if (total > events.size())
    out.print("{:>15}  and {} more events\n", "...", total - events.size());
}

void Board::show_state(Output& out, u32 action) const {
  out.print("clock: {}{}\n", milliseconds(now_us()),
            reached_time_limit_ ? " (the time limit)" : "");
  for (const Symbol* symbol : plan_->symbols_at(action)) {
    if (!symbol->is_array) {
      out.print("{} = {}\n", symbol->name, cell(symbol->address));
      continue;
    }
    out.print("{} = [", symbol->name);
    for (u32 i = 0; i < symbol->length; ++i) {
      out.print("{}{}", i == 0 ? "" : ", ", cell(symbol->address + 1 + i));
    }
    out.write("]\n");
  }
  std::string high;
  for (u32 index = 0; index < kPinCount; ++index) {
    if (pin(static_cast<u8>(index))) high += fmt::format(" DIO[{}]", index);
  }
  if (!high.empty()) out.print("high:{}\n", high);
}

void Board::summarize(Output& out) {
  show_events(events(), events().size(), kMostShown, out);
  if (!returns_.empty()) {
    const size_t shown = std::min(returns_.size(), kMostShown);
    out.write("returns:");
    for (const i32 value : returns().first(shown)) out.print(" {}", value);
    out.write(shown < returns_.size() ? fmt::format(" and {} more\n", returns_.size() - shown)
                                      : "\n");
  }
  show_state(out, current_action());
}

void Board::report(Report& report) {
  if (plan_->from_source) {
    report.key("variables").begin_object();
    for (const Symbol* symbol : symbols()) {
      report.key(symbol->name);
      if (!symbol->is_array) {
        report.integer(cell(symbol->address));
        continue;
      }
      report.begin_list();
      for (u32 i = 0; i < symbol->length; ++i) report.integer(cell(symbol->address + 1 + i));
      report.end();
    }
    report.end();
  }

  report.key("returns").begin_list();
  for (const i32 value : returns_) report.integer(value);
  report.end();

  report.key("events").begin_list();
  for (const Event& event : events()) {
    report.begin_list();
    report.unsigned_integer(event.time_us);
    report.text(name_in(kDeviceNames, event.device));
    report.integer(event.index);
    report.integer(event.value);
    report.end();
  }
  report.end();

  report.key("time_us").unsigned_integer(now_us());
  report.key("time_limit_reached").boolean(reached_time_limit_);
}

// The waveform up to a fault is just what is needed to understand the fault, so it is always kept.
void Board::write_files(bool /*ended_normally*/) {
  if (vcd_path_.empty()) return;
  OutputFile file(vcd_path_);
  write_vcd(waveform_, now_us(), file);
  file.commit();
}

}  // namespace quintet::pru
