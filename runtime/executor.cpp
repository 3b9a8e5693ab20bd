#include "runtime/executor.h"

#include <algorithm>

#include "runtime/block_cache.h"
#include "runtime/fuel.h"
#include "runtime/tiering.h"
#include "uop/arithmetic.h"

namespace quintet::runtime {
namespace {

using uop::Location;
using uop::Opcode;
using uop::Outcome;
using Stale = uop::Machine::Stale;

// Where a block's last op sends control.
struct Departure {
  enum class Way : u8 { Taken, Next, Computed, Halt };
  Way way;
  Location location;
};

}  // namespace

// Takes over wherever the interpreter or compiled code pauses. `frame_` says where the run is.
class Executor::Engine {
 public:
  Engine(uop::Guest& guest, const EngineOptions& options)
      : guest_(guest),
        machine_(guest.machine()),
        options_(options),
        blocks_(guest, options_),
        tiering_(guest, options_, blocks_, stats, [this] { checkpoint(); }),
        fuel_(frame_.fuel, options.poll_interval) {}

  Stop run(u64 fuel, const Poll& poll) {
    if (error) return Stop::Failed;
    poll_ = &poll;
    fuel_.start(fuel);
    count_at_start_ = stats.instructions;
    stop_.reset();
    tiering_.budget().start_run(schedule_poll());
    try {
      go_to(machine_.location);
      while (!stop_) advance();
    } catch (const uop::PartialStep& partial) {
      fail_with(partial);
      frame_.fuel -= partial.completed;
    } catch (const Error& thrown) {
      fail_with(thrown);
    } catch (const std::bad_alloc&) {
      fail_with(Error(ErrorCode::OutOfMemory, "the system has no more memory to give"));
    } catch (const std::exception& thrown) {
      fail_with(Error(ErrorCode::Internal, fmt::format("internal error: {}", thrown.what())));
    }
    count_instructions();
    tiering_.budget().end_run(fuel_.used());
    machine_.next_poll = CoarseClock::Time::max();
    return *stop_;
  }

  const BlockCache& blocks() const { return blocks_; }
  const Tiering& tiering() const { return tiering_; }

  Stats stats;
  std::optional<Error> error;

 private:
  CachedNode& node() const { return static_cast<CachedNode&>(*frame_.node); }
  const uop::Block& block() const { return node().block; }
  const uop::Op& op() const { return block().ops[frame_.op]; }
  Location step_location() const { return block().steps[op().step].location; }

  // Those of the current block that are paid for, from this step on.
  u32 instructions_from(u32 step) const {
    return block().instructions - block().steps[step].instructions_before;
  }

  void count_instructions() { stats.instructions = count_at_start_ + fuel_.used(); }

  void advance() {
    if (!paid_) return enter();
    switch (interp::resume(frame_, guest_, blocks_.table(), tiering_.wires())) {
      case interp::Pause::Arrived: paid_ = false; break;
      case interp::Pause::Leaving: depart(departure()); break;
      case interp::Pause::Outcome: take_outcome(); break;
    }
  }

  // Starts on a block, in the best tier that the fuel allows. Whatever the engine does between two
  // blocks ends here, at a look at the clock.
  void enter() {
    machine_.location = block().location;
    if (should_poll(node().cost) && !poll_and_stay()) return;
    if (node().compiled == nullptr && node().runs >= node().tier_up_at &&
        fuel_.left() >= node().cost) {
      tiering_.tier_up(node());
      if (!settle(block().location)) return;
    }
    const u32 margin = node().compiled != nullptr ? node().compiled->margin : node().cost;
    if (frame_.fuel < margin) fuel_.refill(margin);
    if (node().compiled != nullptr && frame_.fuel >= margin) return run_compiled();
    if (fuel_.left() < node().cost) {
      if (fuel_.left() == 0) return stop_at(machine_.location, Stop::OutOfFuel);
      frame_.node = &blocks_.shortened(machine_.location, static_cast<u32>(fuel_.left()));
      tiering_.drop_stale_code();
    }
    frame_.fuel -= node().cost;
    frame_.op = 0;
    ++node().runs;
    paid_ = true;
    if (frame_.fuel < 0) step_to_poll();
  }

  // A regular poll falls inside this block. It is made at the same instruction in every tier, so
  // that what the host writes from it has the same effect.
  void step_to_poll() {
    std::optional<Stop> stop;
    for (u32 step = 0;; ++step) {
      if (stop) return leave_before(step, stop);
      const bool must_pause = fuel_.poll_is_due(fuel_.used() - instructions_from(step)) ||
                              machine_.stale() == Stale::AllCode || machine_.poll_due();
      if (step != 0 && must_pause && !pause_before(step)) return;
      if (const std::optional<Departure> to = finish_step(step, stop)) return resume_at(*to, stop);
      if (frame_.fuel >= 0 && !stop && machine_.stale() == Stale::Nothing) return;
    }
  }

  CoarseClock::Time schedule_poll() {
    const CoarseClock::Time now = CoarseClock::now();
    machine_.next_poll = now + std::chrono::milliseconds(options_.poll_milliseconds);
    return now;
  }

  // Glue that costs nothing is passed first, as it is when the fuel runs out.
  bool should_poll(u32 instructions_ahead) const {
    return (instructions_ahead != 0 && fuel_.poll_is_due(fuel_.used())) ||
           (fuel_.left() != 0 && machine_.poll_due());
  }

  // A stop leaves the poll due, so that an op which is under way hands over when it is done.
  void call_poll() {
    if (*poll_ && !(*poll_)()) {
      stop_ = Stop::Interrupted;
    } else {
      schedule_poll();
    }
  }

  // Polls between two instructions. False if the run does not go on in the same block.
  bool poll_and_stay() {
    const Location here = machine_.location;
    fuel_.note_poll();
    count_instructions();
    call_poll();
    return settle(here);
  }

  // Takes in what the host may have done at `here`; false as above.
  bool settle(Location here) {
    if (stop_) return false;
    if (machine_.stale() == Stale::AllCode || machine_.location != here) {
      go_to(machine_.location);
      return false;
    }
    tiering_.drop_stale_code();
    return true;
  }

  // Polls during a compilation, which is given up if the run is to stop or its inputs have changed.
  void checkpoint() {
    if (!stop_ && machine_.poll_due()) {
      stats.instructions =
          count_at_start_ + fuel_.used() - (paid_ ? instructions_from(op().step) : 0);
      call_poll();
    }
    if (stop_ || machine_.stale() != Stale::Nothing) {
      throw jit::Declined{jit::Declined::Why::Interrupted, "interrupted"};
    }
  }

  void run_compiled() {
    const jit::Exit exit = tiering_.run(frame_);
    paid_ = exit.is_mid_block();
    switch (exit.kind) {
      case jit::Exit::Kind::Arrived: return;
      case jit::Exit::Kind::Taken: return depart({Departure::Way::Taken, block().taken});
      case jit::Exit::Kind::Next: return depart({Departure::Way::Next, block().next});
      case jit::Exit::Kind::Computed: {
        const Location target = exit.jump_base + machine_.get(machine_.jump_cell());
        return exit.node != nullptr ? depart({Departure::Way::Computed, target}) : go_to(target);
      }
      case jit::Exit::Kind::Before:
        // The rest of the block must not be interpreted for the sake of one instruction.
        if (tiering_.is_eager()) complete_step(op().step, std::nullopt);
        return;
      case jit::Exit::Kind::After: tiering_.rethrow(); return take_outcome();
    }
  }

  [[noreturn]] void trap(u32 code, u64 a = 0) {
    throw guest_.explain({code, step_location(), a, 0});
  }

  Departure departure() {
    const uop::Op& last = op();
    if (last.opcode == Opcode::Trap) trap(last.code);
    if (last.opcode == Opcode::Halt) return {Departure::Way::Halt, block().next};
    if (info(last.opcode).form == uop::Form::Branch &&
        !holds(last.condition, last.a.type, machine_.get(last.a), machine_.get(last.b))) {
      return {Departure::Way::Next, block().next};
    }
    if (!last.c.present()) return {Departure::Way::Taken, block().taken};
    const u64 offset = machine_.get(last.c);
    if (offset > last.count) trap(last.code, offset);
    return {Departure::Way::Computed, block().taken + offset};
  }

  // Leaves a finished block, and links it to its successor so that the interpreter need not ask
  // again.
  void depart(Departure to) {
    if (to.way == Departure::Way::Halt) return stop_at(to.location, Stop::Halted);
    CachedNode& from = node();
    const u64 generation = blocks_.generation();
    go_to(to.location);
    if (stop_ || generation != blocks_.generation()) return;
    if (to.way == Departure::Way::Next) {
      from.next = frame_.node;
      return;
    }
    ++from.times_taken;
    if (to.way == Departure::Way::Taken) {
      from.taken = frame_.node;
      return;
    }
    from.add_target(to.location - from.block.taken, *frame_.node);
  }

  void go_to(Location location) {
    paid_ = false;
    machine_.location = location;
    if (machine_.stale() == Stale::AllCode) {
      ++stats.invalidations;
      blocks_.drop_all();
    }
    frame_.node = blocks_.find(location);
    if (frame_.node == nullptr) discover(location);
    tiering_.drop_stale_code();
  }

  void discover(Location location) {
    try {
      CachedNode& added = blocks_.add(location);
      tiering_.set_threshold(added);
      frame_.node = &added;
      fuel_.allow_for(added.block);
    } catch (const Error&) {
      // The fault belongs to an instruction that there is no fuel for.
      if (fuel_.left() != 0) throw;
      stop_ = Stop::OutOfFuel;
    }
  }

  void stop_at(Location location, Stop why) {
    paid_ = false;
    machine_.location = location;
    stop_ = why;
  }

  // The current op is over, and had something to say.
  void take_outcome() {
    if (frame_.outcome == Outcome::Trapped) throw guest_.explain(frame_.trap);
    const u32 step = op().step;
    ++frame_.op;
    complete_step(step, frame_.outcome == Outcome::Halt ? Stop::Halted : std::exchange(stop_, {}));
  }

  // Runs the rest of a guest instruction, and then sees to whatever has come up during it.
  void complete_step(u32 step, std::optional<Stop> stop) {
    if (const std::optional<Departure> to = finish_step(step, stop)) return resume_at(*to, stop);
    if (stop || tiering_.is_eager()) return leave_before(step + 1, stop);
    pause_before(step + 1);
  }

  void resume_at(Departure to, const std::optional<Stop>& stop) {
    if (stop && to.way != Departure::Way::Halt) return stop_at(to.location, *stop);
    depart(to);
  }

  // Runs the ops that are left of a step. If it is the block's last, gives where control goes.
  std::optional<Departure> finish_step(u32 step, std::optional<Stop>& stop) {
    for (; op().step == step; ++frame_.op) {
      if (ends_block(op().opcode)) return departure();
      if (op().opcode == Opcode::Wires) {
        tiering_.wires()->run(op());
        if (stop_) stop = std::exchange(stop_, {});  // from a checkpoint
        continue;
      }
      interp::observe(node(), frame_.op, machine_);
      const Outcome outcome = execute(op(), step_location(), guest_, frame_.trap);
      if (outcome == Outcome::Trapped) throw guest_.explain(frame_.trap);
      if (outcome == Outcome::Halt) stop = Stop::Halted;
    }
    return std::nullopt;
  }

  void leave_before(u32 step, const std::optional<Stop>& stop) {
    frame_.fuel += instructions_from(step);
    const Location here = block().steps[step].location;
    stop ? stop_at(here, *stop) : go_to(here);
  }

  // Polls if that is due, and drops stale code. True if the run goes on in the same block.
  bool pause_before(u32 step) {
    const u32 unfinished = instructions_from(step);
    frame_.fuel += unfinished;
    paid_ = false;
    const Location here = machine_.location = block().steps[step].location;
    if (!(should_poll(unfinished) ? poll_and_stay() : settle(here))) return false;
    if (frame_.fuel < unfinished) fuel_.refill(unfinished);
    frame_.fuel -= unfinished;
    paid_ = true;
    return true;
  }

  void fail_with(const Error& cause) {
    if (paid_) {
      frame_.fuel += instructions_from(op().step);
      machine_.location = step_location();
    }
    error = cause;
    stop_at(machine_.location, Stop::Failed);
  }

  uop::Guest& guest_;
  uop::Machine& machine_;
  const EngineOptions options_;
  BlockCache blocks_;
  Tiering tiering_;
  interp::Frame frame_;
  FuelGauge fuel_;
  bool paid_ = false;  // the frame is inside its block, not before it
  u64 count_at_start_ = 0;
  const Poll* poll_ = nullptr;
  std::optional<Stop> stop_;
};

Executor::Executor(uop::Guest& guest, const EngineOptions& options)
    : engine_(std::make_unique<Engine>(guest, options)) {}

Executor::~Executor() = default;

Stop Executor::run(u64 fuel, const Poll& poll) { return engine_->run(fuel, poll); }
const std::optional<Error>& Executor::error() const { return engine_->error; }
const Stats& Executor::stats() const { return engine_->stats; }

void Executor::reset_counts() {
  engine_->stats.instructions = 0;
  engine_->stats.jit_instructions = 0;
  engine_->error.reset();
}

std::vector<HotPlace> Executor::hottest_places(size_t most) const {
  std::vector<HotPlace> places;
  for (const auto& node : engine_->blocks().nodes()) {
    const u64 instructions = node->runs * node->cost + node->compiled_instructions;
    if (instructions == 0) continue;
    places.push_back(
        {node->block.location, instructions, node->compiled != nullptr, node->declined});
    if (const uop::Op& first = node->block.ops.front(); first.opcode == Opcode::Wires) {
      engine_->tiering().wires()->describe(first, places.back());
    }
  }
  std::stable_sort(places.begin(), places.end(), [](const HotPlace& a, const HotPlace& b) {
    return a.instructions > b.instructions;
  });
  if (places.size() > most) places.resize(most);
  return places;
}

std::vector<Transition> Executor::commonest_transitions(size_t most) const {
  std::vector<Transition> all = engine_->tiering().regions().transitions();
  std::ranges::stable_sort(all, std::greater{}, &Transition::times);
  if (all.size() > most) all.resize(most);
  return all;
}

}  // namespace quintet::runtime
