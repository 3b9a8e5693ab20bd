#pragma once

#include <functional>

#include "frontends/format.h"
#include "frontends/psc/lower.h"

namespace quintet::psc {

// A running PSC program. Every Instance of the format "psc" is one.
class Controller final : public Instance {
 public:
  // The words attached to an interrupt; `count` is 0 if there are none.
  struct Attachment {
    u32 address = 0;
    u32 count = 0;
  };

  // An INT that has run, with the attached words as they were then.
  struct Interrupt {
    u8 number;
    std::span<const u16> words;
  };

  // A handler may peek and poke any memory. If it returns false, the run halts after the INT, and
  // another run goes on from there.
  using Handler = std::function<bool(u8 number, Attachment attached)>;

  Controller(std::shared_ptr<const Code> code, const Options& options, const Limits& limits);

  // The handler is called for every interrupt, after it is recorded. It outlasts reset().
  void on_interrupt(Handler handler);

  size_t interrupt_count() const { return records_.size(); }
  Interrupt interrupt(size_t index) const;
  // Forgets the interrupts so far, so that an endless program can stay within Limits::events.
  void clear_records();
  Ending ending() const { return ending_of(machine().location); }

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
  struct Record {
    u8 number;
    u32 count;
    size_t first;  // in recorded_words_
  };

  u16 word(u32 address) const {
    return load_unaligned<u16>(machine().bytes() + address * kWordBytes);
  }
  void check_range(u64 address, u64 count) const;
  Error error_at(uop::Location location, Cause cause, std::string_view why) const;

  std::shared_ptr<const Code> code_;
  u64 most_records_;
  std::string screen_path_;
  u32 zoom_ = 1;
  Handler handler_;
  Vector<Record> records_;
  Vector<u16> recorded_words_;
};

}  // namespace quintet::psc
