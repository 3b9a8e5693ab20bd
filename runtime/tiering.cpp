#include "runtime/tiering.h"

#include <algorithm>
#include <chrono>

namespace quintet::runtime {
namespace {

constexpr u64 kNever = ~u64{0};
// Compiling an op costs about as much as interpreting it this many times.
constexpr u64 kDefaultThreshold = 600;
// A program that keeps proving a kind of bet wrong is compiled without it.
constexpr u32 kMostLostOnStores = 6;
constexpr u32 kMostLostOnConstants = 24;
// A pointer that wraps fails the same check as one that roams, so that bet just runs out.
constexpr u32 kBoldCompilations = 4;
constexpr u32 kMostDoublings = 24;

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

}  // namespace

Tiering::Tiering(uop::Guest& guest, const EngineOptions& options, BlockCache& blocks, Stats& stats)
    : guest_(guest),
      options_(options),
      blocks_(blocks),
      stats_(stats),
      threshold_(threshold_for(options)),
      cache_(options.code_cache_bytes, options.perf_map) {
  host_.guest = &guest;
  if (guest.wires() != nullptr) wires_ = make_wire_runner(guest, options, stats, cache_);
}

// Doubles with each compilation of a place, so that compiling stays a bounded share of the time.
u64 Tiering::back_off(const CachedNode& node) const {
  return std::max<u64>(threshold_ / 8, 1) << std::min(node.compilations, kMostDoublings);
}

std::optional<jit::Exit::Kind> Tiering::run(interp::Frame& frame) {
  auto& root = static_cast<CachedNode&>(*frame.node);
  if (!root.compiled) compile(root);
  if (!root.compiled || frame.fuel < root.compiled->margin) return std::nullopt;

  const i64 fuel_before = frame.fuel;
  jit::Exit& exit = root.compiled->run(guest_.machine(), frame.fuel);
  const jit::Exit::Kind kind = exit.kind;
  frame.node = static_cast<CachedNode*>(exit.node);
  frame.op = exit.op;

  u64 completed = fuel_before - frame.fuel;
  const uop::Block& block = exit.node->block;
  if (kind == jit::Exit::Kind::Before || kind == jit::Exit::Kind::After) {
    const uop::Op& op = block.ops[exit.op];
    const bool ran =
        kind == jit::Exit::Kind::After
            ? !host_.thrown && host_.outcome != uop::Outcome::Trapped && ends_step(block, exit.op)
            : op.opcode == uop::Opcode::Halt;
    completed -=
        block.instructions - (ran ? block.instructions_through(op) : block.instructions_before(op));
    frame.outcome = host_.outcome;
    frame.trap = host_.trap;
  }
  stats_.jit_instructions += completed;
  root.compiled_instructions += completed;
  if (exit.action != jit::Exit::Action::None) learn_from(exit, root);
  return kind;
}

void Tiering::rethrow() {
  if (host_.thrown) std::rethrow_exception(std::exchange(host_.thrown, nullptr));
}

// The interpreter profiles what follows an exit, so the next compilation will take it in.
void Tiering::learn_from(jit::Exit& exit, CachedNode& root) {
  if (++exit.times < back_off(root)) return;
  if (exit.action == jit::Exit::Action::StopHoisting) root.cautious = true;
  root.compiled.reset();
}

void Tiering::compile(CachedNode& node) {
  if (!stats_.jit_unavailable.empty()) {
    node.tier_up_at = kNever;
    node.declined = stats_.jit_unavailable;
    return;
  }
  const auto start = std::chrono::steady_clock::now();
  const jit::Assumptions assumptions{invalidations_ < kMostLostOnConstants,
                                     invalidations_ < kMostLostOnStores, !node.cautious,
                                     node.compilations < kBoldCompilations};
  const jit::Target target{options_.cpu, options_.host_registers, options_.verify, options_.dump};
  ++node.compilations;
  try {
    node.compiled = std::make_shared<jit::CompiledRegion>(
        jit::compile(node, host_, assumptions, threshold_ != kDefaultThreshold, target, cache_));
    node.tier_up_at = 0;
    node.declined.clear();
    ++stats_.compilations;
    stats_.compiled_ops += node.compiled->ops;
    stats_.code_bytes += node.compiled->code.size();
    for (unsigned i = 0; i < uop::kOpcodeCount; ++i) {
      stats_.compiled_opcodes[i] |= node.compiled->opcodes[i];
    }
  } catch (const jit::Declined& declined) {
    if (declined.why != jit::Declined::Why::Unsuitable) drop_compiled_code();
    if (declined.why == jit::Declined::Why::Unavailable) stats_.jit_unavailable = declined.reason;
    node.declined = declined.reason;
    node.tier_up_at = node.runs + 8 * back_off(node);
  }
  stats_.compile_seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void Tiering::invalidate() {
  ++invalidations_;
  drop_compiled_code();
}

void Tiering::drop_compiled_code() {
  for (const auto& node : blocks_.nodes()) {
    if (!node->compiled) continue;
    node->compiled.reset();
    node->tier_up_at = threshold_ == 0 ? 0 : node->runs + back_off(*node);
  }
  ++stats_.invalidations;
  guest_.machine().forget(uop::Machine::Stale::CompiledCode);
}

}  // namespace quintet::runtime
