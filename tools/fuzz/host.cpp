#include "tools/fuzz/host.h"

#include <algorithm>
#include <numeric>

#include "frontends/ksasm/host.h"
#include "frontends/pru/board.h"
#include "frontends/psc/controller.h"
#include "tools/fuzz/generators/generators.h"

namespace quintet::fuzz {
namespace {

// Generated programs keep their variables, and most of their code, below this.
constexpr u32 kInspectedBytes = 0x2000;

std::vector<u64> first_addresses(u64 count) {
  std::vector<u64> addresses(count);
  std::iota(addresses.begin(), addresses.end(), 0);
  return addresses;
}

// What is not zero at the start is an instruction, a constant or a variable.
std::vector<u64> nonzero_bytes(const uop::Machine& machine) {
  std::vector<u64> addresses{0};
  for (u32 at = 1; at < std::min(machine.memory_size(), kInspectedBytes); ++at) {
    if (machine.bytes()[at] != 0) addresses.push_back(at);
  }
  return addresses;
}

}  // namespace

Host::Host(Instance& instance, u64 seed)
    : instance_(instance),
      in_callbacks_(seed),
      in_polls_(~seed),
      percent_writes_(in_callbacks_.one_of({0, 3, 10, 50})) {
  const auto go_on = [this](u64 arguments) {
    called_back(arguments);
    return true;
  };
  if (auto* board = dynamic_cast<pru::Board*>(&instance)) {
    targets_ = first_addresses(in_callbacks_.one_of({24U, 64U, pru::kCellCount}));
    board->on_wait(go_on);
    board->on_output([=](const pru::Event& event) {
      return go_on(mix(mix(event.time_us, event.index), static_cast<u32>(event.value)));
    });
  } else if (auto* controller = dynamic_cast<psc::Controller*>(&instance)) {
    targets_ = first_addresses(in_callbacks_.one_of({4, 16, 0x84}));
    controller->on_interrupt([=](u8 number, psc::Controller::Attachment attached) {
      return go_on(mix(mix(number, attached.address), attached.count));
    });
  } else if (instance.machine().memory_size() == 0) {
    targets_ = first_addresses(32);  // of a DSG's first region
  } else {
    targets_ = nonzero_bytes(instance.machine());
    attach_to_ksasm();
  }
}

void Host::attach_to_ksasm() {
  ksasm::Host* computer = ksasm::Host::of(instance_);
  if (computer == nullptr) return;
  // A guest with no such callbacks is compiled in other ways, so each is left out at times.
  if (in_callbacks_.percent(60)) {
    computer->on_sleep([this](u64 frames) {
      called_back(frames);
      return frames != ~u64{0};
    });
  }
  if (in_callbacks_.percent(60)) {
    computer->on_debug(
        [this](ksasm::DebugEvent /*event*/, std::string_view text) { called_back(text.size()); });
  }
  if (in_callbacks_.percent(40)) return;
  const auto read = [this](u32 offset, std::span<u8> into) {
    called_back(mix(offset, into.size()));
    std::ranges::fill(into, static_cast<u8>(log_));
  };
  const auto write = [this](u32 offset, Bytes from) { called_back(mix_bytes(offset, from)); };
  computer->attach(in_callbacks_.percent(80) ? kHostDevice : 1, {read, write});
}

void Host::inspect() {
  const uop::Machine& machine = instance_.machine();
  log_ = mix_bytes(log_, {machine.bytes(), std::min(machine.memory_size(), kInspectedBytes)});
}

void Host::called_back(u64 arguments) {
  if (accessing_) return;
  log_ = mix(log_, arguments);
  inspect();
  if (in_callbacks_.percent(percent_writes_)) apply(draw_write(in_callbacks_));
}

Host::Write Host::draw_write(Random& random) const {
  return {random.pick(targets_), random.one_of({1, 1, 2, 4, 8, 0x40})};
}

std::optional<Host::Write> Host::choose_write(u32 percent) {
  if (!in_polls_.percent(percent)) return std::nullopt;
  return draw_write(in_polls_);
}

void Host::apply(Write write) {
  accessing_ = true;
  try {
    const i64 value = instance_.peek(write.address, 1).at(0) ^ write.flipped_bits;
    log_ = mix(log_, value);
    instance_.poke(write.address, {&value, 1});
  } catch (const Error&) {
    log_ = mix(log_, write.address);  // such as a region that has been freed
  }
  accessing_ = false;
}

}  // namespace quintet::fuzz
