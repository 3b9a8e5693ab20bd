#include "frontends/pru/event_log.h"

#include <algorithm>

namespace quintet::pru {

std::span<const Event> EventLog::events() const {
  return {reinterpret_cast<const Event*>(storage_.data()),
          (machine_.get(kEvents.cursor()) - address_of(0)) / sizeof(Event)};
}

void EventLog::allow(u64 most) {
  constexpr size_t kFirstCapacity = 64;
  // Pages that are never reached cost nothing, and copying does.
  constexpr size_t kGrowth = 8;
  const std::span<const Event> held = events();
  if (held.size_bytes() == storage_.size() && most > held.size()) {
    const u64 capacity = std::min<u64>(std::max(kGrowth * held.size(), kFirstCapacity), most);
    ZeroedBuffer larger(capacity * sizeof(Event), ZeroedBuffer::Use::Dense);
    std::ranges::copy(held, reinterpret_cast<Event*>(larger.data()));
    storage_ = std::move(larger);
    machine_.set(kEvents.cursor(), address_of(held.size()));
  }
  machine_.set(kEvents.limit(),
               address_of(std::clamp<u64>(most, held.size(), storage_.size() / sizeof(Event))));
}

void EventLog::append(const Event& event) {
  const u64 cursor = machine_.get(kEvents.cursor());
  store_unaligned(reinterpret_cast<u8*>(cursor), event);
  machine_.set(kEvents.cursor(), cursor + sizeof(Event));
}

}  // namespace quintet::pru
