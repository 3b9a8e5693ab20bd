#pragma once

#include <string>
#include <vector>

#include "frontends/format.h"

namespace quintet::fuzz {

// Bytes of a guest's state. Those of two instances of one program line up.
struct Area {
  enum class Kind : u8 {
    Memory,     // of the Machine
    Registers,  // of the Machine; only those that the guest has a name for count
    Outside,
  };

  Kind kind;
  std::string name;
  Bytes bytes;
  u32 offset = 0;           // in the Machine
  std::vector<u8> storage;  // of `bytes`, if they had to be gathered
};

// All of an instance's state that its report leaves out, less any host addresses.
std::vector<Area> areas_of(Instance& instance);

// The stretches of an area, as offsets, that may be other than zero in it or in `twin`. They are
// found by asking which pages are resident, so a page that is swapped out is missed.
std::vector<std::pair<size_t, size_t>> resident_stretches(Bytes area, Bytes twin);

}  // namespace quintet::fuzz
