#pragma once

#include <utility>

#include "tools/cc/analysis/memory.h"

namespace quintet::cc {

// One execution of an instruction that reads or writes memory. It finds the places that the emitted
// code will touch, and widens the instruction's decisions if they do not cover this execution.
class Addressing {
 public:
  Addressing(const Function& function, const Instruction& instruction, const Value* values,
             Access& access, Memory& memory, Pass& pass)
      : function_(function),
        instruction_(instruction),
        values_(values),
        address_(values[instruction.a]),
        access_(access),
        memory_(memory),
        pass_(pass),
        has_run_(std::exchange(access.pass, pass.number) == pass.number) {}

  bool is_direct() const { return access_.mode == Access::Mode::Direct && !address_.is_secret(); }

  // Whether a direct access is inside the object that its pointer came from.
  bool is_in_range();
  // Whether the code skips a direct store, because an index is outside its array. In an arm that is
  // not taken, it would make a neighbouring member secret.
  bool fails_index_check();
  // Whether the code makes a direct access that is out of range, or skips it.
  bool is_made_anyway();

  // For an access that is not direct.
  void find_places(std::vector<u32>& places);

 private:
  void revise() {
    if (has_run_) pass_.invalidate();
  }
  bool lies_in(const Object& object) const {
    return address_.bits >= object.begin && address_.bits + instruction_.size <= object.end;
  }
  std::optional<u32> plan_indices();
  void cover(ValueId step, u64 count);
  void plan_search();

  const Function& function_;
  const Instruction& instruction_;
  const Value* values_;
  const Value& address_;
  Access& access_;
  Memory& memory_;
  Pass& pass_;
  bool has_run_;
};

}  // namespace quintet::cc
