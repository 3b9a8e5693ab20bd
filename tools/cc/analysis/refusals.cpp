#include "tools/cc/analysis/refusals.h"

namespace quintet::cc {

// An error with a note for each of the innermost calls that led to it.
Diagnostic Refusals::traced(LocationId location, std::string_view message) const {
  constexpr size_t kMostNotes = 4;
  if (pass_.is_stale) throw StalePass();
  auto call = pass_.calls.rbegin();
  for (; location == 0 && call != pass_.calls.rend(); ++call) location = call->site->location;
  Diagnostic error(program_, location, message);
  error.note_inlined_calls(location);
  std::vector<LocationId> shown = {location};  // a recursion repeats them
  for (; call != pass_.calls.rend() && shown.size() <= kMostNotes; ++call) {
    const LocationId site = call->site->location;
    if (site == 0 || std::ranges::count(shown, site) != 0) continue;
    shown.push_back(site);
    error.note(site, fmt::format("'{}' is called here", call->callee->name));
    error.note_inlined_calls(site);
  }
  return error;
}

Diagnostic Refusals::blame(Diagnostic error, Origin origin) const {
  const Instruction& input = *inputs_[origin];
  const bool is_alice = static_cast<Party>(input.immediate) == Party::Alice;
  error.note(input.location,
             fmt::format("the secret comes from {}'s input here", is_alice ? "Alice" : "Bob"));
  return error.note_inlined_calls(input.location);
}

Diagnostic Refusals::blame_condition(Diagnostic error) const {
  const Conditions::Path& condition = pass_.conditions.current();
  error.note(condition.branch, "whether the program gets there depends on this secret test");
  return blame(std::move(error), condition.origin);
}

void Refusals::refuse(LocationId location, std::string_view message) const {
  throw traced(location, message);
}

void Refusals::check_loop(const Specialisation& copy, BlockId latch) const {
  const Function& function = *copy.function;
  const LocationId location = function.blocks[latch].location;
  const std::vector<BlockId>& tests =
      std::ranges::find(function.loops, latch, &Loop::latch)->exit_tests;
  if (tests.empty()) refuse(location, "this loop never ends");
  const auto is_secret = [&](BlockId test) { return copy.secret_branches[test] != 0; };
  if (std::ranges::all_of(tests, is_secret) || pass_.conditions.depth() > kMostNestedConditions) {
    Diagnostic error = traced(location,
                              "this loop has no public bound, and a circuit's size cannot depend "
                              "on a secret; add a bound, as in 'i < LIMIT && condition'");
    const auto test = std::ranges::find_if(tests, is_secret);
    if (test == tests.end()) throw blame_condition(std::move(error));
    error.note(function.location_of_test(*test), "this test would end it, but is secret");
    throw blame(std::move(error), copy.secret_branches[*test]);
  }
  if (pass_.is_out_of_steps()) refuse_long_run(location);
}

void Refusals::refuse_offset(const Instruction& input, Origin origin) const {
  throw blame(traced(input.location,
                     "the offset of an input must be public, since both parties see which bits "
                     "are read; read the input into an array, and index that"),
              origin);
}

void Refusals::refuse_output(const Instruction& output) const {
  throw blame_condition(traced(output.location,
                               "whether this output happens depends on a secret; choose the value "
                               "under the condition, and output it afterwards"));
}

// A secret that is to blame adds a condition every few calls.
void Refusals::refuse_recursion(const Instruction& call) const {
  if (pass_.conditions.depth() < std::max<size_t>(pass_.calls.size() / 16, 2)) {
    refuse(call.location,
           pass_.calls.size() == kMostCallDepth
               ? fmt::format("calls nest more than {} deep", kMostCallDepth)
               : fmt::format("here the variables take more than {} MiB", kMostMemoryBytes >> 20));
  }
  throw blame_condition(traced(call.location,
                               "the depth of this recursion depends on a secret; pass a public "
                               "depth, and stop when it runs out"));
}

void Refusals::refuse_long_run(LocationId location) const {
  refuse(location, fmt::format("the program is still running here after {} steps; if it does end, "
                               "raise --max-steps",
                               pass_.step_limit));
}

void Refusals::refuse_address(const Instruction& access, u32 address,
                              std::span<const Object> objects) const {
  const bool writes = access.opcode == Opcode::Store || access.opcode == Opcode::Put;
  const std::string_view verb = writes ? "writes" : "reads";
  if (objects.empty()) {
    refuse(access.location, fmt::format("this {} through a pointer to nothing", verb));
  }
  refuse(access.location, fmt::format("this {} out of range: at byte {} of an object of {} bytes",
                                      verb, static_cast<i32>(address - objects[0].begin),
                                      objects[0].end - objects[0].begin));
}

}  // namespace quintet::cc
