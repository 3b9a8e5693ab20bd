#pragma once

#include <vector>

#include "uop/machine.h"

namespace quintet::runtime {

// Finds the bytes of a Machine that have changed, by comparing them with a copy.
class MachineChanges {
 public:
  explicit MachineChanges(const uop::Machine& machine);

  bool changed(uop::Range range) const;
  // Every run of changed bytes, temporaries aside, in order.
  std::vector<uop::Range> find();
  // Takes the present bytes as the ones to compare with.
  void accept(uop::Range range);

 private:
  std::vector<uop::Range> touched_pages();

  const uop::Machine& machine_;
  ZeroedBuffer copy_;
  std::vector<u8> residency_;
};

}  // namespace quintet::runtime
