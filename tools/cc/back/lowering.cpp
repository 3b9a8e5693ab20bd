#include "tools/cc/back/lowering.h"

#include "tools/cc/back/circuits.h"
#include "tools/cc/back/operations.h"
#include "tools/cc/back/unrolling.h"

namespace quintet::cc {
namespace {

// Sets the globals, from a table of words that a loop spreads into bits. Zeros need no setting.
void initialise_memory(Builder& builder, std::span<const u8> data) {
  constexpr size_t kStep = sizeof(u32), kLongestGap = 16 * kStep;
  for (size_t begin = 0; begin < data.size(); begin += kStep) {
    std::vector<u32> words;
    for (size_t at = begin; at < data.size() && at <= begin + words.size() * kStep + kLongestGap;
         at += kStep) {
      const auto word = load_unaligned<u32>(&data[at]);
      if (word == 0 && words.empty()) break;
      if (word == 0) continue;
      words.resize((at - begin) / kStep);
      words.push_back(word);
    }
    if (words.empty()) continue;

    const WireRange table = builder.constant_words(words);
    const Builder::Variable counter = builder.new_variable(1);
    builder.write(counter, {builder.wire_of(Word::constant(words.size()))});
    const LabelId again = builder.new_label();
    builder.place(again);
    const Word index = builder.add(Word::in(builder.read(counter)[0]), Word::constant(~0U));
    builder.write(counter, {builder.wire_of(index)});
    const Bits bits = builder.split(Word::in(builder.load_within(table, index, 1)[0]), kWordBits);
    const Word offset = builder.multiply(index, Word::constant(kWordBits));
    builder.store(builder.add(offset, Word::constant(begin * kWiresPerByte)), bits);
    builder.branch(circuits::any(builder, builder.split(index, std::bit_width(words.size()))),
                   again);
    begin += (words.size() - 1) * kStep;
  }
}

// Emits the blocks that ran, in order, and moves between them as the analysis did.
//
// Each block has a *predicate*: the bit that says whether the real run passes through it, given
// that it called the function. Edges carry predicates too. Those into one block exclude each other,
// so their XOR is the block's, and each edge after the first multiplexes the phis by its own.
class RoutineLowering {
 public:
  RoutineLowering(const Facts& facts, const Specialisation& copy, Routine& routine, Scans& scans)
      : facts_(facts),
        copy_(copy),
        function_(*copy.function),
        builder_(routine),
        operations_(facts, copy, builder_, scans),
        blocks_(copy.blocks.size()) {
    routine.name = function_.name;
  }

  void lower(const Program& program, const Unrolling& unrolling) {
    lower_entry();
    if (copy_.number == 0) initialise_memory(builder_, program.data);
    if (copy_.clears_frame) clear_frame();
    plan_blocks();
    for (BlockId id = 0; id < blocks_.size(); ++id) {
      if (const Unrolling::Plan* plan = unrolling.plan_for(copy_, id)) {
        lower_unrolled(id, *plan);
        id = plan->latch;
      } else if (copy_.blocks[id].runs != 0) {
        if (blocks_[id].is_jumped_to || starts_loop(id)) builder_.place(blocks_[id].label);
        lower_exit(id, lower_body(id), emitted_after(id));
      }
    }
  }

 private:
  struct BlockPlan {
    std::vector<Builder::Variable> phis;
    Builder::Variable predicate;  // only if it is ever not 1
    Builder::Variable reached;    // a public flag, only if the order of blocks ever varies
    LabelId label = 0;
    bool is_jumped_to = false;
  };

  // The arguments are the frame's address, the parameters, and the caller's secret condition.
  void lower_entry() {
    std::vector<ValueId> slots = function_.parameters;
    slots.insert(slots.begin(), kFrameValue);
    u32 count = copy_.called_under_secret ? 1 : 0;
    for (const ValueId slot : slots) count += Operations::packed_size(copy_, slot);
    const Bits arguments = builder_.enter(count);
    std::span<const Bit> rest = arguments;
    for (const ValueId slot : slots) {
      operations_.unpack(slot, rest, copy_, slot);
      rest = rest.subspan(Operations::packed_size(copy_, slot));
    }
    if (copy_.called_under_secret) entry_condition_ = rest[0];
  }

  void lower_call(ValueId id, Bit enable) {
    const Instruction& call = function_.values[id];
    const Specialisation& callee = facts_.specialisations[copy_.links[id]];
    Bits arguments;
    if (Operations::packed_size(callee, kFrameValue) != 0) {
      const Word own_size = Word::constant(function_.frame_bytes);
      arguments.push_back(builder_.wire_of(builder_.add(operations_.word(kFrameValue), own_size)));
    }
    for (size_t i = 0; i < call.arguments.size(); ++i) {
      const Bits wires =
          operations_.pack(call.arguments[i], callee, callee.function->parameters[i]);
      arguments.insert(arguments.end(), wires.begin(), wires.end());
    }
    if (callee.called_under_secret) arguments.push_back(enable);
    const ValueId result = callee.function->result();
    const u32 count = result != kNoValue ? Operations::packed_size(callee, result) : 0;
    const Bits results = builder_.call(callee.number, arguments, count);
    operations_.forget_loads();
    if (result != kNoValue) operations_.unpack(id, results, callee, result);
  }

  void clear_frame() {
    const u32 size = function_.frame_bytes * kWiresPerByte;
    const WireRange zeros = builder_.zeros(std::min(size, 8192U));
    const Word start =
        builder_.multiply(operations_.word(kFrameValue), Word::constant(kWiresPerByte));
    for (u32 done = 0; done < size; done += zeros.count) {
      builder_.store(builder_.add(start, Word::constant(done)),
                     WireRange{zeros.first, std::min(zeros.count, size - done)});
    }
  }

  void plan_blocks() {
    const auto add_flag = [&](BlockId id) {
      if (blocks_[id].reached.count != 0) return;
      blocks_[id].reached = builder_.new_variable(1);
      builder_.write(blocks_[id].reached, {kZero});
    };
    for (BlockId id = 0; id < blocks_.size(); ++id) {
      const Block& block = function_.blocks[id];
      BlockPlan& plan = blocks_[id];
      plan.label = builder_.new_label();
      for (const ValueId phi : block.phis) {
        plan.phis.push_back(builder_.new_variable(Operations::packed_size(copy_, phi)));
      }
      if (copy_.blocks[id].divergent) plan.predicate = builder_.new_variable(1);
      for (size_t i = 0; i < block.edges.size(); ++i) {
        const EdgeFacts& edge = copy_.blocks[id].edges[i];
        const BlockId target = block.edges[i].target;
        if (edge.first && edge.later) add_flag(target);
        for (size_t k = 0; k + 1 < edge.next.size(); ++k) add_flag(edge.next[k]);
      }
    }
  }

  bool starts_loop(BlockId id) const {
    return std::ranges::any_of(function_.loops, [&](const Loop& loop) {
      return loop.header == id && copy_.blocks[loop.latch].runs != 0;
    });
  }

  BlockId emitted_after(BlockId id) const {
    do ++id;
    while (id < blocks_.size() && copy_.blocks[id].runs == 0);
    return id;
  }

  void lower_unrolled(BlockId header, const Unrolling::Plan& plan) {
    const auto take = [&](size_t edge, BlockId following) {
      const EdgeFacts& facts = copy_.blocks[header].edges[edge];
      arrive(function_.blocks[header].edges[edge], facts, lower_body(header));
      go_on(facts, following);
    };
    if (blocks_[header].is_jumped_to) builder_.place(blocks_[header].label);
    for (u64 turn = 0; turn < plan.turns; ++turn) {
      take(1 - plan.exit, emitted_after(header));
      for (BlockId id = emitted_after(header); id <= plan.latch; id = emitted_after(id)) {
        lower_exit(id, lower_body(id), id == plan.latch ? header : emitted_after(id));
      }
    }
    take(plan.exit, emitted_after(plan.latch));
  }

  // Returns the block's predicate.
  Bit lower_body(BlockId id) {
    const Block& block = function_.blocks[id];
    const BlockPlan& plan = blocks_[id];
    builder_.runs = copy_.blocks[id].runs;
    builder_.write(plan.reached, {kZero});
    operations_.forget_loads();
    for (size_t i = 0; i < block.phis.size(); ++i) {
      operations_.unpack(block.phis[i], builder_.read(plan.phis[i]), copy_, block.phis[i]);
    }
    const Bit predicate = plan.predicate.count != 0 ? builder_.read(plan.predicate)[0] : kOne;
    const Bit enable = builder_.bit_and(entry_condition_, predicate);
    for (const ValueId value : block.body) {
      const Instruction& instruction = function_.values[value];
      builder_.location = instruction.location;
      builder_.cut();
      if (instruction.opcode == Opcode::Call) {
        lower_call(value, enable);
      } else {
        operations_.lower(value, enable);
      }
    }
    if (block.location != 0) builder_.location = block.location;
    builder_.cut();
    return predicate;
  }

  void lower_exit(BlockId id, Bit predicate, BlockId following) {
    const Block& block = function_.blocks[id];
    const auto& edges = copy_.blocks[id].edges;
    if (block.edges.empty()) {
      const ValueId result = function_.result();
      return builder_.leave(result != kNoValue ? operations_.pack(result, copy_, result) : Bits());
    }
    if (copy_.secret_branches[id] != 0) {
      latest_secret_test_ = function_.location_of_test(id);
      const Bit if_true = builder_.bit_and(predicate, operations_.bits(block.condition)[0]);
      arrive(block.edges[0], edges[0], if_true);
      arrive(block.edges[1], edges[1], builder_.bit_xor(predicate, if_true));
      return go_on(edges[1], following);
    }
    size_t last = edges[0].taken() ? 0 : 1;
    if (edges[0].taken() && edges[1].taken()) {
      last = edges[1].next.back() == following ? 1 : 0;
      const LabelId other_edge = builder_.new_label();
      builder_.branch(operations_.bits(block.condition)[0].inverted_if(last == 1), other_edge);
      arrive(block.edges[1 - last], edges[1 - last], predicate);
      go_on(edges[1 - last], std::nullopt);
      builder_.place(other_edge);
    }
    arrive(block.edges[last], edges[last], predicate);
    go_on(edges[last], following);
  }

  void arrive(const Edge& edge, const EdgeFacts& facts, Bit predicate) {
    const BlockPlan& target = blocks_[edge.target];
    if (facts.first && facts.later) {
      const LabelId reached_already = builder_.new_label(), done = builder_.new_label();
      builder_.branch(builder_.read(target.reached)[0], reached_already);
      arrive_first(edge, predicate);
      builder_.jump(done);
      builder_.place(reached_already);
      arrive_later(edge, predicate);
      builder_.place(done);
    } else if (facts.first) {
      arrive_first(edge, predicate);
    } else {
      arrive_later(edge, predicate);
    }
  }

  void arrive_first(const Edge& edge, Bit predicate) {
    const BlockPlan& target = blocks_[edge.target];
    const std::vector<ValueId>& phis = function_.blocks[edge.target].phis;
    for (size_t i = 0; i < phis.size(); ++i) {
      builder_.write(target.phis[i], operations_.pack(edge.arguments[i], copy_, phis[i]));
    }
    builder_.write(target.predicate, {predicate});
    builder_.write(target.reached, {kOne});
  }

  // The costs go to a test, since the edge's own line is often just a closing brace.
  void arrive_later(const Edge& edge, Bit predicate) {
    builder_.location = latest_secret_test_;
    const BlockPlan& target = blocks_[edge.target];
    const std::vector<ValueId>& phis = function_.blocks[edge.target].phis;
    for (size_t i = 0; i < phis.size(); ++i) {
      if (copy_.merging_phis[phis[i]] == 0) continue;
      const Bits brought = operations_.pack(edge.arguments[i], copy_, phis[i]);
      const Bits held = builder_.read(target.phis[i]);
      builder_.write(target.phis[i], circuits::select(builder_, predicate, brought, held));
    }
    if (target.predicate.count == 0) return;
    builder_.write(target.predicate,
                   {builder_.bit_xor(builder_.read(target.predicate)[0], predicate)});
  }

  // Goes to the earliest block that has been reached. `following` is the one that is emitted next.
  void go_on(const EdgeFacts& edge, std::optional<BlockId> following) {
    for (const BlockId next : edge.next) {
      const bool is_last = next == edge.next.back();
      if (is_last && next == following) return;
      builder_.branch(is_last ? kOne : builder_.read(blocks_[next].reached)[0],
                      blocks_[next].label);
      blocks_[next].is_jumped_to = true;
    }
  }

  const Facts& facts_;
  const Specialisation& copy_;
  const Function& function_;
  Builder builder_;
  Operations operations_;
  std::vector<BlockPlan> blocks_;
  Bit entry_condition_ = kOne;
  LocationId latest_secret_test_ = 0;
};

}  // namespace

Code lower(const Program& program, const Facts& facts) {
  Code code;
  code.memory_wires = u64{facts.memory_bytes} * kWiresPerByte;
  code.routines.resize(facts.specialisations.size());
  Scans scans(code);
  const Unrolling unrolling(facts);
  for (const Specialisation& copy : facts.specialisations) {
    if (copy.blocks[0].runs == 0) continue;
    RoutineLowering(facts, copy, code.routines[copy.number], scans).lower(program, unrolling);
  }
  return code;
}

}  // namespace quintet::cc
