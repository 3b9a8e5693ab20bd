#pragma once

#include "frontends/pru/board.h"
#include "frontends/pru/compiler.h"
#include "runtime/executor.h"

namespace quintet::shell {

struct Settings {
  runtime::EngineOptions engine;
  Options board;
  Limits limits;
  // A script's turn ends after whichever of these comes first.
  u64 turn_us = 10'000'000;
  u64 turn_instructions = 1'000'000'000;
  runtime::Executor::Poll poll;  // false ends a turn early
};

// A PRU that takes BotSpeak in batches. On a real board a script runs while its user types. Here
// time is virtual, so a script runs in turns instead: one at RUN and one after each later batch.
class BotSpeakShell {
 public:
  BotSpeakShell(Settings settings, Output& out);

  // Acts on each line, and prints what scripts do and then the direct commands' values. A bad line
  // or a fault prints ERROR and skips the rest.
  void submit(std::string batch);
  bool in_script() const { return compiler_.in_script(); }
  void write_files() { board_.write_files(true); }

 private:
  void take_line(pru::Scanner& scanner);
  void act(u32 index);
  void run_direct(u32 index);
  void give_turn();
  runtime::Stop run_from(uop::Location location, u64 fuel);
  void collect_records();
  void show_whether_running();

  Settings settings_;
  Output& out_;
  std::shared_ptr<pru::Plan> plan_;
  pru::Compiler compiler_;
  pru::Board board_;
  runtime::Executor executor_;

  std::optional<uop::Location> paused_at_;  // where the running script goes on
  u64 turn_started_us_ = 0;
  bool had_turn_ = false;    // in this batch
  std::vector<i32> values_;  // of this batch's direct commands

  // The start of what a script has done in this turn, and how much there was.
  std::vector<pru::Event> events_;
  std::vector<i32> returns_;
  u64 event_count_ = 0;
  u64 return_count_ = 0;
};

}  // namespace quintet::shell
