#pragma once

#include <functional>

#include "frontends/format.h"
#include "frontends/pru/event_log.h"
#include "frontends/pru/plan.h"

namespace quintet::pru {

// A running PRU: its cells, its pins and a virtual clock that only WAIT advances. Every Instance
// of the format "pru" is one.
class Board final : public Instance {
 public:
  // A handler may use any method below. If it returns false, the run halts after the current
  // instruction, and another run goes on from there.
  using OutputHandler = std::function<bool(const Event& event)>;
  using WaitHandler = std::function<bool(u64 now_us)>;

  Board(std::shared_ptr<const Plan> plan, const Options& options, const Limits& limits);

  // Called after each SET of a reserved array, and after each WAIT. They outlast reset().
  void on_output(OutputHandler handler);
  void on_wait(WaitHandler handler);

  u64 now_us() const { return machine().get(kClock); }
  // Lets time pass outside the script, up to the time limit.
  void advance_clock(u64 microseconds);
  bool reached_time_limit() const { return reached_time_limit_; }

  bool pin(u8 index) const { return machine().get(pin_cell(index)) != 0; }
  void set_pin(u8 index, bool level);
  // Sets the pin once the clock reaches `time_us`, or now if it has. reset() forgets it.
  void schedule_pin(u64 time_us, u8 index, bool level);

  std::span<const Event> events() const { return log_.events(); }
  std::span<const i32> returns() const { return returns_; }
  // Empties both, so that an endless script can stay within Limits::events.
  void clear_records();

  // The source's names as they are bound at this point of the run; none for an image.
  std::vector<const Symbol*> symbols() const;
  i32 cell(u32 address) const { return static_cast<i32>(machine().get(cell_at(address))); }
  // Lists the clock, the variables and the pins that are high, as DEBUG does.
  void show_state(Output& out, u32 action) const;

  void lower(uop::Location location, uop::Builder& builder) override;
  void host_call(uop::HostCall& call) override;
  Error explain(const uop::Trap& trap) const override;
  std::string describe(uop::Location location) const override;

  bool reconfigure(const Options& options) override;
  void reset() override;
  void report(Report& report) override;
  void summarize(Output& out) override;
  void write_files(bool ended_normally) override;
  std::vector<i64> peek(u64 address, u64 count) override;
  void poke(u64 address, std::span<const i64> values) override;
  std::string instruction_at(uop::Location location) const override;
  std::string name_of(uop::Operand cell) const override;
  std::string outside_changes(uop::Location location) override;

 private:
  bool output(Device device, u8 index, i32 value, uop::Location location);
  bool answer_alarm(uop::Location location);
  void act(u32 index);
  void reserve_record(uop::Location location);
  void note_watchers();
  void apply_levels_due();
  void drive(const Event& event);
  u64 last_time_us() const;
  void set_alarm();
  void write_cell(uop::Operand cell, i32 value);

  u32 current_action() const;
  const Line* line_at(Place place) const;
  Decoded decoded_at(Place place) const;
  Error error_at(uop::Location location, Cause cause, std::string_view why) const;

  std::shared_ptr<const Plan> plan_;
  Limits limits_;
  std::optional<u64> time_limit_us_;
  std::string vcd_path_;
  std::vector<Event> levels_from_file_;
  OutputHandler on_output_;
  WaitHandler on_wait_;
  bool outputs_are_watched_ = false;  // by a handler, or for a VCD file

  std::vector<Event> schedule_;  // input levels still to come, the earliest last
  EventLog log_{machine()};
  Vector<i32> returns_;
  Vector<Event> waveform_;  // outputs and inputs together, kept only for a VCD file
  bool reached_time_limit_ = false;
};

// Prints at most `most` events, a line each, and says how many more there are of `total`.
void show_events(std::span<const Event> events, u64 total, size_t most, Output& out);

}  // namespace quintet::pru
