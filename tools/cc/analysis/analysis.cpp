#include "tools/cc/analysis/analysis.h"

#include <limits>
#include <set>

#include "tools/cc/analysis/addressing.h"
#include "tools/cc/analysis/refusals.h"
#include "tools/cc/analysis/specialiser.h"

namespace quintet::cc {
namespace {

// One pass. Blocks run in order: an edge marks its target as reached, a secret branch takes both
// edges, and the earliest reached block goes next.
class Executor {
 public:
  Executor(const Program& program, Facts& facts, Specialiser& specialiser, InputSites& inputs,
           Pass& pass)
      : facts_(facts),
        specialiser_(specialiser),
        inputs_(inputs),
        pass_(pass),
        conditions_(pass.conditions),
        memory_(program, facts, pass),
        refusals_(program, inputs, pass),
        open_calls_(program.functions.size()) {}

  void run_main() {
    Call& main = prepare(facts_.specialisations[0]);
    if (!memory_.has_room_for(*main.copy->function)) {
      refusals_.refuse(main.copy->function->blocks.back().location,
                       fmt::format("the variables take more than {} MiB", kMostMemoryBytes >> 20));
    }
    ++open_calls_[0];
    run(main);
  }

 private:
  struct Waiting {
    BlockId block;
    Conditions::Path path;
  };

  struct Call {
    Specialisation* copy = nullptr;
    std::vector<Value> values;
    std::vector<Value> arriving;   // by phi: what the edges so far have brought
    std::vector<Waiting> waiting;  // the earliest block last
  };

  Call& prepare(Specialisation& copy) {
    if (pass_.calls.size() == calls_.size()) calls_.emplace_back();
    Call& call = calls_[pass_.calls.size()];
    call.copy = &copy;
    if (call.values.size() < copy.values.size()) {
      call.values.resize(copy.values.size());
      call.arriving.resize(copy.values.size());
    }
    return call;
  }

  static void set(Call& call, ValueId id, const Value& value) {
    call.values[id] = value;
    call.copy->values[id].observe(value);
  }

  Value run(Call& call) {
    Specialisation& copy = *call.copy;
    const Function& function = *copy.function;
    const u32 frame = memory_.push_frame(copy);
    copy.called_under_secret |= conditions_.any();
    set(call, kFrameValue, Value::exactly(frame));
    for (const ValueId parameter : function.parameters)
      set(call, parameter, call.values[parameter]);

    for (BlockId id = 0;; id = leave(call, id)) {
      const Block& block = function.blocks[id];
      ++copy.blocks[id].runs;
      copy.blocks[id].divergent |= !call.waiting.empty();
      pass_.steps += block.body.size() + 1;
      recent_reads_.clear();
      for (const ValueId phi : block.phis) set(call, phi, call.arriving[phi]);
      for (const ValueId value : block.body) execute(call, value, function.values[value]);
      if (block.edges.empty()) break;
    }
    memory_.pop_frame(frame);
    return function.result() != kNoValue ? call.values[function.result()] : Value{};
  }

  // Takes the block's edges, and returns the block to run next.
  BlockId leave(Call& call, BlockId id) {
    Specialisation& copy = *call.copy;
    const Block& block = copy.function->blocks[id];
    BlockFacts& facts = copy.blocks[id];
    size_t taken = 0;
    if (block.condition != kNoValue) {
      const Value& condition = call.values[block.condition];
      if (condition.is_secret()) {
        if (copy.secret_branches[id] == 0 && facts.runs > 1) pass_.invalidate();
        copy.secret_branches[id] = condition.origin;
      }
      if (const Origin origin = copy.secret_branches[id]) {
        const auto paths = conditions_.split(origin, copy.function->location_of_test(id));
        arrive(call, block.edges[0], facts.edges[0], paths.first);
        arrive(call, block.edges[1], facts.edges[1], paths.second);
        return resume(call, facts.edges[1]);
      }
      taken = 1 - condition.bits;
      facts.edges[taken].note_taken_at(facts.runs);
    } else if (block.edges[0].target <= id && is_due_for_check(facts.runs)) {
      refusals_.check_loop(copy, id);
    }
    const Edge& edge = block.edges[taken];
    if (!call.waiting.empty() && call.waiting.back().block <= edge.target) {
      arrive(call, edge, facts.edges[taken], conditions_.current());
      return resume(call, facts.edges[taken]);
    }
    arrive_first(call, edge, facts.edges[taken]);
    return note_next(facts.edges[taken], edge.target);
  }

  static void arrive_first(Call& call, const Edge& edge, EdgeFacts& facts) {
    facts.first = true;
    const std::vector<ValueId>& phis = call.copy->function->blocks[edge.target].phis;
    for (size_t i = 0; i < phis.size(); ++i)
      call.arriving[phis[i]] = call.values[edge.arguments[i]];
  }

  void arrive(Call& call, const Edge& edge, EdgeFacts& facts, const Conditions::Path& path) {
    auto place = call.waiting.end();
    while (place != call.waiting.begin() && place[-1].block <= edge.target) --place;
    if (place == call.waiting.end() || place->block != edge.target) {
      call.waiting.insert(place, {edge.target, path});
      return arrive_first(call, edge, facts);
    }
    place->path.merge(path);
    facts.later = true;
    Specialisation& copy = *call.copy;
    const std::vector<ValueId>& phis = copy.function->blocks[edge.target].phis;
    for (size_t i = 0; i < phis.size(); ++i) {
      Value& held = call.arriving[phis[i]];
      const Value& brought = call.values[edge.arguments[i]];
      Origin& merging = copy.merging_phis[phis[i]];
      if (merging == 0) {
        // A counter that every arm steps alike stays public.
        if (!held.is_secret() && !brought.is_secret() && held.bits == brought.bits) {
          held.targets = memory_.unite(held.targets, brought.targets);
          has_skipped_merge_.insert({copy.number, phis[i]});
          continue;
        }
        if (has_skipped_merge_.contains({copy.number, phis[i]})) pass_.invalidate();
      }
      merging = path.origin != 0 ? path.origin : place->path.origin;
      held = either(held, brought, merging);
    }
  }

  Value either(Value a, const Value& b, Origin origin) {
    widen(a, b);
    a.targets = memory_.unite(a.targets, b.targets);
    a.origin = origin;
    return a;
  }

  BlockId resume(Call& call, EdgeFacts& last_edge) {
    const Waiting next = call.waiting.back();
    call.waiting.pop_back();
    conditions_.enter(next.path);
    return note_next(last_edge, next.block);
  }

  static BlockId note_next(EdgeFacts& edge, BlockId block) {
    if (!edge.next.empty() && edge.next[0] == block) return block;
    const auto place = std::ranges::lower_bound(edge.next, block);
    if (place == edge.next.end() || *place != block) edge.next.insert(place, block);
    return block;
  }

  void execute(Call& call, ValueId id, const Instruction& instruction) {
    const Value* values = call.values.data();
    if (is_arithmetic(instruction.opcode)) return set(call, id, calculate(call, instruction));
    switch (instruction.opcode) {
      case Opcode::Select: {
        const Value &a = values[instruction.a], &b = values[instruction.b];
        const Value& condition = values[instruction.c];
        Value result = condition.unknown != 0 ? either(a, b, 0) : condition.bits != 0 ? a : b;
        result.origin = condition.is_secret() ? condition.origin : std::max(a.origin, b.origin);
        return set(call, id, result);
      }
      case Opcode::MayCall: return set(call, id, may_call(call, id, instruction));
      case Opcode::Const:
        return set(call, id, Value::exactly(instruction.immediate, instruction.size));
      case Opcode::Local: {
        const auto begin = static_cast<u32>(values[kFrameValue].bits + instruction.immediate);
        const Targets targets = memory_.targets_of({begin, begin + instruction.size});
        return set(call, id, Value::exactly(begin, targets));
      }
      case Opcode::Index:
        return set(call, id, index(values[instruction.a], values[instruction.b], instruction));
      case Opcode::Load:
        access(call, id, instruction, false);
        return set(call, id, pack({buffer_, instruction.size}, instruction.width));
      case Opcode::Store:
        unpack(values[instruction.b], {buffer_, instruction.size});
        return access(call, id, instruction, true);
      case Opcode::Fetch: return access(call, id, instruction, false);
      case Opcode::Put: return access(call, id, instruction, true);
      case Opcode::Call: return set(call, id, call_function(call, id, instruction));
      case Opcode::Input: return set(call, id, input(call, id, instruction));
      case Opcode::Output:
        if (conditions_.any()) refusals_.refuse_output(instruction);
        return;
      default:
        if (conditions_.any()) return;
        refusals_.refuse(instruction.location,
                         "the program always reaches this trap, or call through a bad pointer");
    }
  }

  Value calculate(const Call& call, const Instruction& instruction) {
    const Value& a = call.values[instruction.a];
    const Value& b = instruction.b != kNoValue ? call.values[instruction.b] : a;
    const Opcode opcode = instruction.opcode;
    const unsigned width = call.copy->function->values[instruction.a].width;
    if (opcode >= Opcode::UDiv && opcode <= Opcode::SRem && b.bits == 0 && !b.is_secret() &&
        !conditions_.any()) {
      refusals_.refuse(instruction.location, "this divides by zero, whatever the inputs");
    }
    Value result =
        (a.unknown | b.unknown) == 0
            ? Value::exactly(compute(opcode, width, a.bits, b.bits) & low_bits(instruction.width))
            : estimate(opcode, width, instruction.width, a, b);
    result.origin = a.is_secret() ? a.origin : b.origin;
    // An integer that was made from a pointer may become one again.
    result.targets = instruction.width < kPointerWidth ? 0 : memory_.unite(a.targets, b.targets);
    return result;
  }

  Value may_call(Call& call, ValueId id, const Instruction& instruction) {
    const Value &pointer = call.values[instruction.a], &function = call.values[instruction.b];
    const bool may = pointer.is_secret()
                         ? pointer.targets == 0 ||
                               memory_.unite(pointer.targets, function.targets) == pointer.targets
                         : pointer.bits == function.bits;
    u32& decided = call.copy->links[id];
    if (may && decided == 0) {
      const bool has_said_no = call.copy->values[id].always_ones == 0;
      if (has_said_no) pass_.invalidate();
      decided = 1;
    }
    return Value::exactly(decided);
  }

  static Value index(const Value& base, const Value& index, const Instruction& instruction) {
    Value address =
        Value::exactly(static_cast<u32>(base.bits + index.bits * instruction.immediate));
    if ((base.unknown | index.unknown) != 0) {
      const Value stride = Value::exactly(instruction.immediate);
      const Value offset = estimate(Opcode::Mul, 64, kPointerWidth, index, stride);
      address = estimate(Opcode::Add, kPointerWidth, kPointerWidth, base, offset);
    }
    address.targets = base.targets;
    address.origin = base.is_secret() ? base.origin : index.origin;
    return address;
  }

  // Moves bytes between memory and `buffer_`.
  void access(Call& call, ValueId id, const Instruction& instruction, bool writes) {
    u32& number = call.copy->links[id];
    if (number == 0) {
      number = facts_.accesses.size();
      facts_.accesses.emplace_back();
    }
    Access& decisions = facts_.accesses[number];
    Addressing addressing(*call.copy->function, instruction, call.values.data(), decisions, memory_,
                          pass_);
    const std::span<Memory::Byte> bytes(buffer_, instruction.size);
    const Value& address = call.values[instruction.a];
    if (!addressing.is_direct()) {
      if (writes) recent_reads_.clear();
      addressing.find_places(places_);
      pass_.steps += places_.size();
      if (!writes) std::ranges::fill(bytes, Memory::Byte{.origin = decisions.origin});
      for (const u32 place : places_) {
        writes ? memory_.merge(place, bytes, decisions.origin)
               : memory_.read_any(place, bytes, decisions.origin);
      }
      return;
    }
    if (writes && addressing.fails_index_check()) return;
    if (!addressing.is_in_range()) {
      if (!conditions_.any()) {
        refusals_.refuse_address(instruction, address.bits, memory_.objects_in(address.targets));
      }
      if (!addressing.is_made_anyway()) {
        if (!writes) std::ranges::fill(bytes, Memory::Byte{});
        return;
      }
    }
    const Object place{static_cast<u32>(address.bits),
                       static_cast<u32>(address.bits) + instruction.size};
    if (writes) {
      match_recent_read(decisions, place);
      memory_.write(place.begin, bytes, number);
    } else {
      if (conditions_.any() && recent_reads_.size() < kMostRecentReads) {
        recent_reads_.emplace_back(place, id);
      }
      memory_.read(place.begin, bytes);
    }
  }

  void match_recent_read(Access& store, Object place) {
    ValueId match = kNoValue;
    std::erase_if(recent_reads_, [&](const std::pair<Object, ValueId>& read) {
      if (read.first == place) match = read.second;
      return read.first.begin < place.end && place.begin < read.first.end;
    });
    store.old_value = store.old_value.value_or(match) == match ? match : kNoValue;
  }

  Value call_function(Call& caller, ValueId id, const Instruction& instruction) {
    if (pass_.is_out_of_steps()) refusals_.refuse_long_run(instruction.location);
    u32& open_calls = open_calls_[instruction.immediate];
    u32& number = caller.copy->links[id];
    if (number == 0) {
      std::vector<bool> secrecy = {conditions_.any()};
      for (const ValueId argument : instruction.arguments) {
        secrecy.push_back(caller.values[argument].is_secret());
      }
      number = specialiser_.choose(instruction.immediate, open_calls != 0, secrecy);
    }
    Specialisation& copy = facts_.specialisations[number];
    if (pass_.calls.size() == Refusals::kMostCallDepth || !memory_.has_room_for(*copy.function)) {
      refusals_.refuse_recursion(instruction);
    }
    pass_.calls.push_back({&instruction, copy.function});
    Call& callee = prepare(copy);
    for (size_t i = 0; i < instruction.arguments.size(); ++i) {
      callee.values[copy.function->parameters[i]] = caller.values[instruction.arguments[i]];
    }
    ++open_calls;
    const Value result = run(callee);
    --open_calls;
    pass_.calls.pop_back();
    recent_reads_.clear();
    return result;
  }

  Value input(Call& call, ValueId id, const Instruction& instruction) {
    if (const Origin origin = call.values[instruction.a].origin) {
      refusals_.refuse_offset(instruction, origin);
    }
    u32& origin = call.copy->links[id];
    if (origin == 0) {
      if (inputs_.size() <= std::numeric_limits<Origin>::max()) inputs_.push_back(&instruction);
      origin = inputs_.size() - 1;
    }
    return {.unknown = low_bits(32), .most = low_bits(32), .origin = static_cast<Origin>(origin)};
  }

  bool is_due_for_check(u64 turns) const {
    return std::has_single_bit(turns) || pass_.is_out_of_steps() ||
           conditions_.depth() > Refusals::kMostNestedConditions;
  }

  Facts& facts_;
  Specialiser& specialiser_;
  InputSites& inputs_;
  Pass& pass_;
  Conditions& conditions_;
  Memory memory_;
  Refusals refusals_;
  std::deque<Call> calls_;       // by depth; those that have returned are kept for their storage
  std::vector<u32> open_calls_;  // by function
  std::set<std::pair<u32, ValueId>> has_skipped_merge_;
  Memory::Byte buffer_[kLongestFetch];
  std::vector<u32> places_;
  // The reads of this block that memory still agrees with.
  static constexpr size_t kMostRecentReads = 32;
  std::vector<std::pair<Object, ValueId>> recent_reads_;
};

void forget_observations(Facts& facts) {
  for (Specialisation& copy : facts.specialisations) {
    std::ranges::fill(copy.values, ValueFacts{});
    std::ranges::fill(copy.blocks, BlockFacts{});
    copy.called_under_secret = false;
  }
}

}  // namespace

Facts analyse(const Program& program, u64 most_steps) {
  Facts facts;
  Specialiser specialiser(program, facts);
  specialiser.choose(0, false, {});
  InputSites inputs(1);
  for (u32 number = 1;; ++number) {
    Pass pass{.number = number, .step_limit = most_steps};
    try {
      Executor(program, facts, specialiser, inputs, pass).run_main();
    } catch (const StalePass&) {
      pass.is_stale = true;
    }
    if (!pass.is_stale) return facts;
    forget_observations(facts);
  }
}

}  // namespace quintet::cc
