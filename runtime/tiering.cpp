#include "runtime/tiering.h"

#include <algorithm>
#include <chrono>

#include "jit/region/footprint.h"

namespace quintet::runtime {
namespace {

using jit::Exit;

constexpr u64 kNever = ~u64{0};
// Compiling an op costs about as much as interpreting it this many times.
constexpr u64 kDefaultThreshold = 600;
// A block is warm, and so worth taking into a region, at this fraction of the threshold.
constexpr u64 kWarmDivisor = 16;
// Entering and leaving compiled code costs about as much as interpreting this many ops.
constexpr float kOpsToRepayEntry = 12;
// A loop that runs fewer ops than this is better compiled inside the loop around it, and waits this
// many thresholds for that.
constexpr float kOpsOfShortLoop = 32;
constexpr u64 kWaitOfShortLoop = 8;
constexpr u32 kMostDoublings = 10;
// A path that turns hot is linked to a larger region, or one compiled more often, not taken into
// it.
constexpr u64 kMostOpsToExtend = 600;
constexpr u32 kMostExtensions = 6;
// Failed speculation is tried again after this many instructions, and then ever less often.
constexpr u64 kFirstPardon = u64{1} << 26;

// Whether nothing of the op's guest instruction is left that could fail.
bool ends_step(const uop::Block& block, u32 op) {
  const uop::Op& next = block.ops[op + 1];
  return next.step != block.ops[op].step || next.opcode == uop::Opcode::Jump ||
         next.opcode == uop::Opcode::Halt;
}

u64 threshold_for(const EngineOptions& options) {
  if (options.tier == Tier::Interp) return kNever;
  if (options.tier == Tier::Jit) return 0;
  return options.hot_threshold != 0 ? options.hot_threshold : kDefaultThreshold;
}

void count(u8& setbacks) { setbacks += setbacks < 0xFF ? 1 : 0; }

// A guard cannot tell a wrong assumption from a profile that was merely incomplete, so most
// assumptions are given up only when a recompilation has not helped.
jit::Assumptions assumptions_after(Setbacks setbacks) {
  return {.wide_windows = setbacks.store_windows < 2,
          .early_checks = setbacks.hoisted_checks < 2,
          .steady_pointers = setbacks.addresses < 3,
          .ordinary_floats = setbacks.floats == 0};
}

const uop::Node* destination_of(const Exit& exit) {
  if (exit.kind == Exit::Kind::Taken) return exit.node->taken;
  if (exit.kind == Exit::Kind::Next) return exit.node->next;
  return exit.kind == Exit::Kind::Arrived && exit.reason != Exit::Reason::Fuel ? exit.node
                                                                               : nullptr;
}

}  // namespace

Tiering::Tiering(uop::Guest& guest, const EngineOptions& options, BlockCache& blocks, Stats& stats,
                 jit::Checkpoint checkpoint)
    : guest_(guest),
      options_(options),
      stats_(stats),
      threshold_(threshold_for(options)),
      checkpoint_(std::move(checkpoint)),
      target_{options.cpu,  options.host_registers,           options.verify,
              options.dump, {options.disabled_optimisations}, &checkpoint_},
      cache_(options.code_cache_bytes, options.perf_map),
      host_{.guest = &guest, .nodes = &blocks.table(), .calls = &stats.calls} {
  blocks.before_drop = [this] {
    for (CachedNode* const root : regions_.roots_if([](auto&) { return true; }))
      regions_.discard(*root);
  };
  if (guest.wires() == nullptr) return;
  wires_ = make_wire_runner(guest, options, stats, cache_);
  wires_->checkpoint = &checkpoint_;
}

// How many exits, or runs after an invalidation, a place waits before it is compiled again.
u64 Tiering::back_off(const CachedNode& node) const {
  return std::max<u64>(threshold_ / 8, 1) << std::min(node.compilations, kMostDoublings);
}

Exit Tiering::run(interp::Frame& frame) {
  const i64 fuel_before = frame.fuel;
  const auto [root, exit] = regions_.find(
      static_cast<CachedNode*>(frame.node)->compiled->run(guest_.machine(), frame.fuel));
  frame.fuel -= exit.fuel_owed;
  frame.node = static_cast<CachedNode*>(exit.node);
  frame.op = exit.op;
  frame.outcome = host_.outcome;
  frame.trap = host_.trap;

  // Links leave no trace, so a run through several regions is credited to the last.
  const u64 completed = fuel_before - frame.fuel - instructions_unfinished(exit);
  stats_.jit_instructions += completed;
  root.compiled_instructions += completed;
  ++stats_.exits;
  ++exit.times;
  const Exit taken = exit;
  learn_from(exit, root);
  return taken;
}

// Those that are paid for at the exit, and left to the interpreter.
u64 Tiering::instructions_unfinished(const Exit& exit) const {
  if (!exit.is_mid_block()) return 0;
  const uop::Block& block = exit.node->block;
  const uop::Op& op = block.ops[exit.op];
  const bool ran =
      exit.kind == Exit::Kind::After
          ? !host_.thrown && host_.outcome != uop::Outcome::Trapped && ends_step(block, exit.op)
          : op.opcode == uop::Opcode::Halt;
  return block.instructions -
         (ran ? block.instructions_through(op) : block.instructions_before(op));
}

void Tiering::rethrow() {
  if (host_.thrown) std::rethrow_exception(std::exchange(host_.thrown, nullptr));
}

// The interpreter profiles what follows an exit, so the next compilation will take it in.
void Tiering::learn_from(Exit& exit, CachedNode& root) {
  if (root.compiled_instructions >= root.pardon_at &&
      root.compiled->assumptions != jit::Assumptions{}) {
    root.setbacks = {};
    return regions_.discard(root);
  }
  const uop::Node* const destination = destination_of(exit);
  const bool can_extend =
      root.compiled->ops <= kMostOpsToExtend && root.compilations < kMostExtensions;
  const bool can_link = destination != nullptr || exit.kind == Exit::Kind::Computed;
  if (exit.reason < Exit::Reason::NewPath || (can_link && !can_extend)) {
    if (destination != nullptr && destination->entry != nullptr) regions_.link(exit, *destination);
    return;
  }
  // A larger region costs more to compile, and so puts up with more exits.
  if (exit.times < back_off(root) + (has_default_threshold() ? root.compiled->ops : 0)) return;
  if (exit.reason == Exit::Reason::Address) count(root.setbacks.addresses);
  if (exit.reason == Exit::Reason::HoistedCheck) count(root.setbacks.hoisted_checks);
  if (exit.reason == Exit::Reason::OddFloat) count(root.setbacks.floats);
  // Until the code can be replaced, it is better than none.
  if (has_default_threshold() && !budget_.allows_more(stats_)) return;
  regions_.discard(root);
}

bool Tiering::should_wait(const CachedNode& root, float ops_per_entry) const {
  return has_default_threshold() && ops_per_entry < kOpsOfShortLoop &&
         root.runs < kWaitOfShortLoop * threshold_;
}

void Tiering::tier_up(CachedNode& root) {
  if (!stats_.jit_unavailable.empty()) {
    root.tier_up_at = kNever;
    root.declined = stats_.jit_unavailable;
    return;
  }
  root.tier_up_at = root.runs + threshold_ / 4;
  if (has_default_threshold() && !budget_.allows_more(stats_)) {
    root.declined = "over budget";
    return;
  }
  const auto start = std::chrono::steady_clock::now();
  try {
    compile(root);
  } catch (const jit::Declined& declined) {
    using enum jit::Declined::Why;
    if (declined.why == CacheFull || declined.why == Unavailable) {
      deoptimise(regions_.roots_if([](auto&) { return true; }));
    }
    if (declined.why == Unavailable) stats_.jit_unavailable = declined.reason;
    root.declined = declined.reason;
    if (declined.why != Interrupted) root.tier_up_at = root.runs + 8 * back_off(root);
    ++root.compilations;
  }
  stats_.compile_seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void Tiering::compile(CachedNode& root) {
  const auto wait = [&] { root.tier_up_at = kWaitOfShortLoop * threshold_; };
  // A loop of one block is common, and is judged without the cost of selecting a region.
  if (root.taken == &root && root.runs > root.times_taken &&
      should_wait(root, static_cast<float>(root.block.ops.size() * root.runs) /
                            static_cast<float>(root.runs - root.times_taken))) {
    return wait();
  }
  const jit::Region region = jit::plan_region(root, *host_.nodes, guest_.machine(),
                                              threshold_ / kWarmDivisor, target_.optimisations);
  if (region.heads_loop(0) && should_wait(root, region.ops_per_entry())) return wait();
  // Blocks of gates are never part of a region, so code between them cannot be linked.
  if (wires_ && has_default_threshold() && region.ops_per_entry() < kOpsToRepayEntry) {
    throw jit::Declined{jit::Declined::Why::Unsuitable,
                        "too short to repay entering compiled code"};
  }
  for (const jit::Region::Piece& piece : region.pieces) stats_.compiled_ops += piece.op_count;

  jit::unfold_stored_bytes(region, guest_.machine());
  drop_stale_code();
  install(root, jit::compile(region, host_, assumptions_after(root.setbacks), regions_.next_tag(),
                             target_, cache_));
}

void Tiering::install(CachedNode& root, std::unique_ptr<jit::CompiledRegion> region) {
  // Other code may store, unchecked, to what this has just taken as constant.
  const Vector<CachedNode*> in_conflict = regions_.roots_if(
      [&](const jit::CompiledRegion& other) { return other.stored.overlaps(region->folded); });
  // What was hot enough to be taken in need not be compiled again for that.
  for (uop::Node* const node : region->nodes) {
    auto& member = static_cast<CachedNode&>(*node);
    if (member.compiled == nullptr && !is_eager())
      member.tier_up_at = std::max(member.tier_up_at, member.runs + threshold_);
  }
  ++stats_.compilations;
  stats_.code_bytes += region->code.size();
  for (unsigned i = 0; i < uop::kOpcodeCount; ++i) stats_.compiled_opcodes[i] |= region->opcodes[i];
  regions_.add(root, std::move(region));
  root.tier_up_at = 0;
  root.pardon_at = 2 * root.compiled_instructions + kFirstPardon;
  root.declined.clear();
  ++root.compilations;
  deoptimise(in_conflict);
}

void Tiering::invalidate() {
  const uop::Range bytes = guest_.machine().stale_bytes();
  const Vector<CachedNode*> roots = regions_.roots_if([&](const jit::CompiledRegion& region) {
    return region.folded.overlaps(bytes) || region.stored.overlaps(bytes);
  });
  for (CachedNode* const root : roots) {
    if (root->compiled->stored.overlaps(bytes)) count(root->setbacks.store_windows);
  }
  deoptimise(roots);
  guest_.machine().forget(uop::Machine::Stale::CompiledCode);
}

void Tiering::deoptimise(const Vector<CachedNode*>& roots) {
  for (CachedNode* const root : roots) {
    regions_.discard(*root);
    root->tier_up_at = is_eager() ? 0 : root->runs + back_off(*root);
  }
  if (!roots.empty()) ++stats_.invalidations;
}

}  // namespace quintet::runtime
