#pragma once

#include <span>

#include "frontends/pru/layout.h"
#include "frontends/pru/pins.h"

namespace quintet::pru {

// The events of a run. Micro-ops append to it themselves, through the buffer kEvents.
class EventLog {
 public:
  explicit EventLog(uop::Machine& machine) : machine_(machine) {}

  std::span<const Event> events() const;
  void clear() { machine_.set(kEvents.cursor(), address_of(0)); }
  // Opens the buffer up to `most` events in all, or as far as the storage goes. That is grown if it
  // is full.
  void allow(u64 most);
  // There must be room.
  void append(const Event& event);

 private:
  u64 address_of(size_t index) const {
    return reinterpret_cast<u64>(storage_.data()) + index * sizeof(Event);
  }

  uop::Machine& machine_;
  ZeroedBuffer storage_;
};

}  // namespace quintet::pru
