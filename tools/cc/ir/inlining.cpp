#include <algorithm>
#include <map>

#include "tools/cc/ir/passes.h"

namespace quintet::cc {
namespace {

// Sizes are in values.
constexpr size_t kAlwaysInlined = 24;
constexpr size_t kLargestInlined = 200;
constexpr size_t kMostGrowth = 600;  // over all the calls of one function
constexpr u32 kLargestInlinedFrame = 512;

class Inliner {
 public:
  explicit Inliner(Program& program)
      : program_(program), states_(program.functions.size()), calls_(program.functions.size()) {
    for (const Function& function : program.functions) {
      for (const Instruction& value : function.values) {
        if (value.opcode == Opcode::Call) ++calls_[value.immediate];
      }
    }
  }

  // Callees go first, so that their sizes are final.
  void visit(FunctionId id) {
    if (states_[id] == State::Open) states_[id] = State::Recursive;
    if (states_[id] != State::New) return;
    states_[id] = State::Open;
    Function& function = program_.functions[id];
    for (const Instruction& value : function.values) {
      if (value.opcode == Opcode::Call) visit(value.immediate);
    }
    for (BlockId block = 0; block < function.blocks.size(); ++block) {
      const std::vector<ValueId>& body = function.blocks[block].body;
      const auto call = std::ranges::find_if(
          body, [&](ValueId value) { return is_worth_inlining(function.values[value]); });
      if (call != body.end()) block += splice(function, block, call - body.begin());
    }
    if (states_[id] == State::Open) states_[id] = State::Done;
  }

 private:
  enum class State : u8 { New, Open, Recursive, Done };

  bool is_worth_inlining(const Instruction& call) const {
    if (call.opcode != Opcode::Call || states_[call.immediate] != State::Done) return false;
    const Function& callee = program_.functions[call.immediate];
    const size_t size = callee.values.size();
    if (calls_[call.immediate] == 1) return true;
    if (callee.frame_bytes > kLargestInlinedFrame || size > kLargestInlined) return false;
    return size <= kAlwaysInlined || size * calls_[call.immediate] <= kMostGrowth;
  }

  LocationId inlined(LocationId location, LocationId call) {
    if (location == 0) return call;
    if (const auto found = locations_.find({location, call}); found != locations_.end()) {
      return found->second;
    }
    Location copy = program_.locations[location];
    copy.inlined_at = inlined(copy.inlined_at, call);
    program_.locations.push_back(std::move(copy));
    return locations_[{location, call}] = program_.locations.size() - 1;
  }

  // Copies the callee's values, and returns their new numbers.
  std::vector<ValueId> copy_values(Function& caller, const Instruction& call) {
    const Function& callee = program_.functions[call.immediate];
    std::vector<ValueId> renamed(callee.values.size(), kNoValue);
    renamed[kFrameValue] = kFrameValue;
    for (size_t i = 0; i < callee.parameters.size(); ++i) {
      renamed[callee.parameters[i]] = call.arguments[i];
    }
    const size_t first = caller.values.size();
    for (ValueId id = 0; id < renamed.size(); ++id) {
      if (renamed[id] == kNoValue) renamed[id] = caller.add(callee.values[id]);
    }
    for (Instruction& value : std::span(caller.values).subspan(first)) {
      for_each_operand(value, [&](ValueId& operand) { operand = renamed[operand]; });
      value.location = inlined(value.location, call.location);
      if (value.opcode == Opcode::Local) value.immediate += caller.frame_bytes;
    }
    caller.frame_bytes = std::min(caller.frame_bytes + callee.frame_bytes, kMostMemoryBytes);
    return renamed;
  }

  // Cuts the block at the call, and puts the callee's blocks between the halves. Returns their
  // number. The call's value becomes the phi of the second half.
  BlockId splice(Function& caller, BlockId at, size_t position) {
    const ValueId call_id = caller.blocks[at].body[position];
    const Instruction call = caller.values[call_id];
    const Function& callee = program_.functions[call.immediate];
    const std::vector<ValueId> renamed = copy_values(caller, call);
    const auto rename = [&](ValueId& value) { value = renamed[value]; };
    const auto count = static_cast<BlockId>(callee.blocks.size());

    for (Block& block : caller.blocks) {
      for (Edge& edge : block.edges) edge.target += edge.target > at ? count + 1 : 0;
    }
    std::vector<Block> added = callee.blocks;
    for (Block& block : added) {
      std::ranges::for_each(block.phis, rename);
      std::ranges::for_each(block.body, rename);
      if (block.condition != kNoValue) rename(block.condition);
      block.location = inlined(block.location, call.location);
      for (Edge& edge : block.edges) {
        edge.target += at + 1;
        std::ranges::for_each(edge.arguments, rename);
      }
    }
    added.back().edges = {{at + count + 1, added.back().phis}};

    Block& before = caller.blocks[at];
    Block after = before;
    after.phis.assign(added.back().phis.size(), call_id);
    after.body.erase(after.body.begin(), after.body.begin() + position + 1);
    caller.values[call_id] = {
        .opcode = Opcode::Phi, .width = call.width, .location = call.location};
    before.body.resize(position);
    before.condition = kNoValue;
    before.edges = {{at + 1, {}}};
    added.push_back(std::move(after));
    caller.blocks.insert(caller.blocks.begin() + at + 1, added.begin(), added.end());
    return count;
  }

  Program& program_;
  std::vector<State> states_;
  std::vector<size_t> calls_;
  std::map<std::pair<LocationId, LocationId>, LocationId> locations_;
};

}  // namespace

void inline_functions(Program& program) { Inliner(program).visit(0); }

}  // namespace quintet::cc
