#include "frontends/pru/board.h"

#include <algorithm>

#include "frontends/pru/lower.h"

namespace quintet::pru {
namespace {

// No single WAIT can carry the clock from here past 64 bits.
constexpr u64 kEndOfTime = ~u64{0} - (u64{1} << 42);

void check_cells(u64 address, u64 count, u64 end) {
  if (address > end || count > end - address) {
    fail(ErrorKind::Usage, "{} cells from address {} pass the last one, {}", count, address,
         end - 1);
  }
}

}  // namespace

Board::Board(std::shared_ptr<const Plan> plan, const Options& options, const Limits& limits)
    : Instance(kMemoryBytes, kRegisterBytes), plan_(std::move(plan)), limits_(limits) {
  reconfigure(options);
  reset();
}

bool Board::reconfigure(const Options& options) {
  time_limit_us_ = options.number("max-time-us");
  vcd_path_ = options.text("vcd").value_or("");
  note_watchers();
  levels_from_file_.clear();
  if (const auto path = options.text("pins")) {
    levels_from_file_ = read_pin_levels(Text(Source::open(std::string(*path), limits_.file_bytes)));
  }
  return true;
}

void Board::reset() {
  machine().restore_memory({});
  machine().set(kClock, 0);
  machine().set(kNextAction, 0);
  machine().location = Place{}.location();
  clear_records();
  waveform_.clear();
  reached_time_limit_ = false;
  schedule_.assign(levels_from_file_.rbegin(), levels_from_file_.rend());
  apply_levels_due();
}

void Board::clear_records() {
  log_.clear();
  returns_.clear();
}

void Board::lower(uop::Location location, uop::Builder& builder) {
  pru::lower(*plan_, location, outputs_are_watched_, builder);
}

void Board::host_call(uop::HostCall& call) {
  switch (call.function) {
    case kOutput:
      call.halt = !output(static_cast<Device>(call.a), static_cast<u8>(call.b),
                          static_cast<i32>(call.c), call.location);
      break;
    case kReturn:
      reserve_record(call.location);
      returns_.push_back(static_cast<i32>(call.a));
      log_.allow(limits_.events - returns_.size());
      break;
    case kMakeRoom: reserve_record(call.location); break;
    case kAnswerAlarm: call.halt = !answer_alarm(call.location); break;
    default: act(Place::of(call.location).offset);
  }
}

void Board::on_output(OutputHandler handler) {
  on_output_ = std::move(handler);
  note_watchers();
}

void Board::note_watchers() {
  const bool watched = on_output_ || !vcd_path_.empty();
  if (std::exchange(outputs_are_watched_, watched) != watched)
    machine().mark_stale(uop::Machine::Stale::AllCode);
}

void Board::reserve_record(uop::Location location) {
  if (std::max(events().size(), waveform_.size()) + returns_.size() < limits_.events) {
    return log_.allow(limits_.events - returns_.size());
  }
  throw error_at(location, ErrorCode::MaxEvents,
                 fmt::format("more than {} events and returns; raise --max-events, or end an "
                             "endless script with --max-time-us",
                             limits_.events));
}

bool Board::output(Device device, u8 index, i32 value, uop::Location location) {
  reserve_record(location);
  const Event event{now_us(), device, index, device == Device::Dio ? i32{value != 0} : value};
  log_.append(event);
  drive(event);
  return !on_output_ || on_output_(event);
}

void Board::drive(const Event& event) {
  if (event.device == Device::Dio) write_cell(pin_cell(event.index), event.value);
  if (!vcd_path_.empty()) waveform_.push_back(event);
}

bool Board::answer_alarm(uop::Location location) {
  reached_time_limit_ = time_limit_us_ && now_us() > *time_limit_us_;
  if (reached_time_limit_) {
    machine().set(kClock, *time_limit_us_);
  } else if (now_us() > kEndOfTime) {
    throw error_at(location, ErrorKind::Limit, "the clock has run out of its 64 bits");
  }
  apply_levels_due();
  return !reached_time_limit_ && (!on_wait_ || on_wait_(now_us()));
}

void Board::advance_clock(u64 microseconds) {
  const u64 left = last_time_us() - std::min(now_us(), last_time_us());
  machine().set(kClock, now_us() + std::min(microseconds, left));
  apply_levels_due();
}

u64 Board::last_time_us() const {
  return std::min(time_limit_us_.value_or(kEndOfTime), kEndOfTime);
}

void Board::apply_levels_due() {
  for (; !schedule_.empty() && schedule_.back().time_us <= now_us(); schedule_.pop_back()) {
    drive(schedule_.back());
  }
  set_alarm();
}

void Board::set_alarm() {
  u64 alarm = last_time_us() + 1;
  if (!schedule_.empty()) alarm = std::min(alarm, schedule_.back().time_us);
  machine().set(kAlarm, on_wait_ ? 0 : alarm);
}

void Board::on_wait(WaitHandler handler) {
  on_wait_ = std::move(handler);
  set_alarm();
}

void Board::set_pin(u8 index, bool level) { schedule_pin(now_us(), index, level); }

void Board::schedule_pin(u64 time_us, u8 index, bool level) {
  const Event event{std::max(time_us, now_us()), Device::Dio, index, i32{level}};
  schedule_.insert(
      std::ranges::lower_bound(schedule_, event.time_us, std::greater{}, &Event::time_us), event);
  apply_levels_due();
}

void Board::act(u32 index) {
  const Action& action = plan_->actions[index];
  if (action.kind == Action::Kind::Label) {
    write_cell(cell_at(action.instruction.x.value), action.instruction.y.value);
  } else if (action.kind == Action::Kind::Abort) {
    machine().write(0, std::array<u8, kPinsAt>{});
  } else if (diagnostics != nullptr) {
    if (action.kind == Action::Kind::Debug) show_state(*diagnostics, index);
    if (action.kind == Action::Kind::System) diagnostics->write("no script is running\n");
  }
}

void Board::write_cell(uop::Operand cell, i32 value) {
  machine().write(cell.offset(), std::bit_cast<std::array<u8, kCellBytes>>(value));
}

std::vector<i64> Board::peek(u64 address, u64 count) {
  check_cells(address, count, address > kPinBase ? kPinBase + 1 + kAddressedPins : kCellCount);
  std::vector<i64> values;
  for (u64 i = 0; i < count; ++i) values.push_back(cell(static_cast<u32>(address + i)));
  return values;
}

void Board::poke(u64 address, std::span<const i64> values) {
  check_cells(address, values.size(), kCellCount);
  for (const i64 value : values) {
    write_cell(cell_at(static_cast<u32>(address++)), static_cast<i32>(value));
  }
}

}  // namespace quintet::pru
