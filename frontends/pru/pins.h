#pragma once

#include <span>
#include <vector>

#include "frontends/pru/instruction.h"
#include "frontends/text.h"
#include "support/output.h"

namespace quintet::pru {

// An element of a reserved array taking a value.
struct Event {
  u64 time_us = 0;
  Device device = Device::Dio;
  u8 index = 0;
  i32 value = 0;

  friend bool operator==(const Event&, const Event&) = default;
};

// Reads lines of "TIME PIN LEVEL", and gives them in order of time.
std::vector<Event> read_pin_levels(const Text& text);

// Writes a value change dump of `changes`, which are in order of time, that lasts until `end_us`.
void write_vcd(std::span<const Event> changes, u64 end_us, Output& out);

}  // namespace quintet::pru
