#include "runtime/executor.h"

#include <algorithm>

#include "runtime/block_cache.h"
#include "runtime/tiering.h"
#include "uop/arithmetic.h"

namespace quintet::runtime {
namespace {

using uop::Location;
using uop::Opcode;
using uop::Outcome;
using Stale = uop::Machine::Stale;

// Fuel is handed out in slices, and the poll function is called between them.
constexpr u64 kSlice = u64{1} << 20;
constexpr u64 kSliceWithSlowOps = u64{1} << 14;

// The C library can take a microsecond a lane over these.
bool is_slow(const uop::Op& op) {
  const bool divides = op.opcode == Opcode::Rem || op.opcode == Opcode::Mod;
  return op.opcode == Opcode::Math || op.opcode == Opcode::Pow || (divides && is_float(op.a.type));
}

// Where a block's last op sends control.
struct Departure {
  enum class Way : u8 { Taken, Next, Computed, Halt, Midway };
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
        blocks_(guest, options.verify, options.listing),
        tiering_(guest, options, blocks_, stats) {}

  Stop run(u64 fuel, const Poll& poll) {
    if (error) return Stop::Failed;
    poll_ = &poll;
    frame_.fuel = static_cast<i64>(std::min(fuel, slice_));
    reserve_ = fuel - frame_.fuel;
    count_at_empty_ = stats.instructions + fuel;
    stop_.reset();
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
    return *stop_;
  }

  const BlockCache& blocks() const { return blocks_; }
  const WireTiers& wires() const { return *tiering_.wires(); }

  Stats stats;
  std::optional<Error> error;

 private:
  CachedNode& node() const { return static_cast<CachedNode&>(*frame_.node); }
  const uop::Block& block() const { return node().block; }
  const uop::Op& op() const { return block().ops[frame_.op]; }
  Location step_location() const { return block().steps[op().step].location; }

  void count_instructions() { stats.instructions = count_at_empty_ - reserve_ - frame_.fuel; }

  void advance() {
    if (!paid_) return enter();
    switch (interp::resume(frame_, guest_, tiering_.wires())) {
      case interp::Pause::Arrived: paid_ = false; break;
      case interp::Pause::Leaving: depart(departure()); break;
      case interp::Pause::Outcome: take_outcome(); break;
    }
  }

  // Starts on a block, in the best tier that the fuel allows.
  void enter() {
    machine_.location = block().location;
    if (frame_.fuel < std::max(node().cost, tiering_.margin(node())) && !refuel()) return;
    if (node().runs >= node().tier_up_at && run_compiled()) return;
    if (frame_.fuel < node().cost) {
      if (frame_.fuel == 0) {
        stop_ = Stop::OutOfFuel;
        return;
      }
      frame_.node = &blocks_.shortened(machine_.location, static_cast<u32>(frame_.fuel));
      tiering_.drop_stale_code();
    }
    frame_.fuel -= node().cost;
    frame_.op = 0;
    ++node().runs;
    paid_ = true;
  }

  bool refuel() {
    if (reserve_ == 0) return true;
    const u64 more = std::min(reserve_, slice_ + std::max(node().cost, tiering_.margin(node())));
    reserve_ -= more;
    frame_.fuel += static_cast<i64>(more);
    if (!may_go_on()) stop_ = Stop::Interrupted;
    return !stop_;
  }

  void shorten_slices() {
    slice_ = kSliceWithSlowOps;
    reserve_ += std::exchange(frame_.fuel, 0);
  }

  bool may_go_on() {
    machine_.reset_poll_counter();
    count_instructions();
    return !*poll_ || (*poll_)();
  }

  bool run_compiled() {
    const std::optional<jit::Exit::Kind> exit = tiering_.run(frame_);
    if (!exit) return false;
    using enum jit::Exit::Kind;
    paid_ = *exit != Arrived;
    if (*exit == Taken) depart({Departure::Way::Taken, block().taken});
    if (*exit == Next) depart({Departure::Way::Next, block().next});
    if (*exit == Before && tiering_.is_eager()) {
      // The rest of the block must not be interpreted for the sake of one instruction.
      std::optional<Stop> stop;
      resume_at(finish_step(op().step, stop), stop);
    }
    if (*exit == After) {
      tiering_.rethrow();
      take_outcome();
    }
    return true;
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
    if (stop_ || to.way == Departure::Way::Midway || generation != blocks_.generation()) return;
    if (to.way == Departure::Way::Next) {
      from.next = frame_.node;
      return;
    }
    ++from.times_taken;
    if (to.way == Departure::Way::Taken) {
      from.taken = frame_.node;
      return;
    }
    const u64 offset = to.location - from.block.taken;
    const auto same = [&](const uop::Node::Target& known) { return known.offset == offset; };
    if (from.targets.size() < uop::Node::kMostTargets &&
        std::none_of(from.targets.begin(), from.targets.end(), same)) {
      from.targets.push_back({offset, frame_.node, 1});
    }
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
    if (!stop_ && machine_.poll_due() && !may_go_on()) stop_ = Stop::Interrupted;
  }

  void discover(Location location) {
    try {
      CachedNode& added = blocks_.add(location);
      tiering_.set_threshold(added);
      frame_.node = &added;
      if (slice_ == kSlice && std::ranges::any_of(added.block.ops, is_slow)) shorten_slices();
      // Lowering costs far more than running, so a guest could stall a run by forcing it.
      constexpr u64 kWorkOfLowering = 1024;
      machine_.note_work(kWorkOfLowering * added.block.ops.size());
    } catch (const Error&) {
      // The fault belongs to an instruction that there is no fuel for.
      if (frame_.fuel != 0 || reserve_ != 0) throw;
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
    std::optional<Stop> stop;
    if (frame_.outcome == Outcome::Halt) {
      stop = Stop::Halted;
    } else if (machine_.poll_due() && !may_go_on()) {
      stop = Stop::Interrupted;
    } else if (machine_.stale() != Stale::AllCode && !tiering_.is_eager()) {
      tiering_.drop_stale_code();
      ++frame_.op;
      return;
    }
    const u32 step = op().step;
    ++frame_.op;
    resume_at(finish_step(step, stop), stop);
  }

  void resume_at(Departure to, const std::optional<Stop>& stop) {
    if (stop && to.way != Departure::Way::Halt) return stop_at(to.location, *stop);
    depart(to);
  }

  // Runs the rest of the current guest instruction and no more. Gives the place after it.
  Departure finish_step(u32 step, std::optional<Stop>& stop) {
    for (; op().step == step; ++frame_.op) {
      if (ends_block(op().opcode)) return departure();
      if (op().opcode == Opcode::Load || op().opcode == Opcode::Store) {
        interp::observe(node(), frame_.op, machine_);
      }
      if (op().opcode == Opcode::Wires) {
        tiering_.wires()->run(op());
        continue;
      }
      const Outcome outcome = execute(op(), step_location(), guest_, frame_.trap);
      if (outcome == Outcome::Trapped) throw guest_.explain(frame_.trap);
      if (outcome == Outcome::Halt) stop = Stop::Halted;
    }
    const uop::Step& following = block().steps[step + 1];
    frame_.fuel += block().instructions - following.instructions_before;
    return {Departure::Way::Midway, following.location};
  }

  void fail_with(const Error& cause) {
    if (paid_) {
      frame_.fuel += block().instructions - block().instructions_before(op());
      machine_.location = step_location();
    }
    error = cause;
    stop_at(machine_.location, Stop::Failed);
  }

  uop::Guest& guest_;
  uop::Machine& machine_;
  BlockCache blocks_;
  Tiering tiering_;
  interp::Frame frame_;
  bool paid_ = false;       // the frame is inside its block, not before it
  u64 reserve_ = 0;         // fuel beyond the current slice
  u64 count_at_empty_ = 0;  // what stats.instructions would be with all fuel used, modulo 2^64
  u64 slice_ = kSlice;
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
      engine_->wires().describe(first, places.back());
    }
  }
  std::stable_sort(places.begin(), places.end(), [](const HotPlace& a, const HotPlace& b) {
    return a.instructions > b.instructions;
  });
  if (places.size() > most) places.resize(most);
  return places;
}

}  // namespace quintet::runtime
