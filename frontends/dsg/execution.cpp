#include "frontends/dsg/execution.h"

#include <algorithm>

namespace quintet::dsg {
namespace {

u32 register_bytes(const Spec& spec) {
  constexpr u64 kMost = u64{1} << 30;
  const u64 size = Cells(spec.outline()).size();
  if (size > kMost) fail(ErrorKind::Program, "{}: its loops nest too deeply to run", spec.name());
  return size;
}

u32 base_address_in(const Options& options) {
  const u64 address = options.number("base-address").value_or(0);
  if (address > ~u32{0} || address % 4 != 0) {
    fail(ErrorKind::Usage, "--base-address must be a multiple of 4 below 2^32, not {:#x}", address);
  }
  return address;
}

LabelAddresses labels_in(const Options& options) {
  LabelAddresses labels;
  for (const std::string_view text : options.all("label")) {
    const size_t equals = std::min(text.find('='), text.size());
    const auto label = parse_number(text.substr(0, equals));
    const auto address = parse_number(text.substr(std::min(equals + 1, text.size())));
    if (!label || !address || std::max(*label, *address) > ~u32{0}) {
      fail(ErrorKind::Usage, "--label takes LABEL=ADDRESS, such as 7=0x60240188, not '{}'", text);
    }
    labels[*label] = *address;
  }
  return labels;
}

// Real specs reserve far more than they write, and clearing a huge page for a few bytes would
// dominate their time.
ZeroedBuffer::Use likely_use(const Spec& spec) {
  constexpr u32 kLargeSpecWords = 1 << 17;
  const Outline& outline = spec.outline();
  return outline.runs_once() && !outline.has_register_repeats && outline.end < kLargeSpecWords
             ? ZeroedBuffer::Use::Sparse
             : ZeroedBuffer::Use::Dense;
}

}  // namespace

Execution::Execution(std::shared_ptr<const Spec> spec, const Options& options, const Limits& limits)
    : Instance(0, register_bytes(*spec)),
      spec_(std::move(spec)),
      cells_(spec_->outline()),
      limits_(limits),
      regions_(machine(), likely_use(*spec_)),
      random_(machine(), cells_) {
  reconfigure(options);
  machine().location = Place{}.location();
}

bool Execution::reconfigure(const Options& options) {
  layout_ = static_cast<Layout>(options.choice("layout", {"v7", "v6"}));
  base_address_ = base_address_in(options);
  labels_ = labels_in(options);
  image_path_ = options.text("output");
  return true;
}

// Structures and loop bounds are always written before they are read, so they can stay.
void Execution::reset() {
  regions_.clear();
  random_.clear();
  printed_bytes_ = 0;
  std::memset(machine().bytes(), 0, 8 * kRegisters);
  machine().location = Place{}.location();
}

void Execution::lower(uop::Location location, uop::Builder& builder) {
  const Place place = Place::of(location);
  if (std::exchange(blocks_dropped_, false)) {
    lowered_.contexts.keep_only(place.context);
    lowered_.faults.clear();
  }
  try {
    Lowering(*spec_, limits_, lowered_, builder).lower_block(location);
  } catch (const Fault& fault) {
    throw error(place.at, fault);
  }
  if (lowered_.contexts.crowded()) machine().mark_stale(uop::Machine::Stale::AllCode);
}

Error Execution::explain(const uop::Trap& trap) const {
  return error(Place::of(trap.location).at, trap.code < kFirstFault
                                                ? Fault{reason_for(trap), code_of(trap)}
                                                : lowered_.faults.at(trap.code - kFirstFault));
}

ErrorCode Execution::code_of(const uop::Trap& trap) const {
  switch (trap.code) {
    case kNoRoom: return regions_.code_of_no_room(Place::of(trap.location).focus);
    case kBadPointer: return ErrorCode::RegionOverflow;
    case kFocusLost:
    case kBadFocus: return ErrorCode::BadRegion;
    default: return ErrorCode::BadOperand;
  }
}

std::string Execution::reason_for(const uop::Trap& trap) const {
  const Place place = Place::of(trap.location);
  switch (trap.code) {
    case kNoRoom: return regions_.why_no_room(place.focus, trap.a);
    case kFocusLost: return regions_.why_not_focusable(place.focus);
    case kBadFocus: {
      const Command c = code().decode(place.at);
      return regions_.why_not_focusable(value_of(c.a_or(c.bits(12, 8))));
    }
    case kBadPointer:
      return fmt::format("the pointer would move from {} to {}, outside region {} of {} bytes",
                         regions_.pointer(place.focus), static_cast<i64>(trap.a), place.focus,
                         regions_[place.focus].size);
    case kBadExponent: return fmt::format("the exponent is {}; the highest is 31", trap.a);
    default: return fmt::format("the step is negative: {}", static_cast<i32>(trap.a));
  }
}

std::string Execution::describe(uop::Location location) const {
  return fmt::format("{}: offset {:#x}", spec_->name(), u64{Place::of(location).at} * 4);
}

Warnings Execution::warnings(bool ended_normally) const {
  Warnings all = inherited_warnings;
  if (!ended_normally || !spec_->outline().has_labels) return all;
  std::string slots;
  const Image current = image();
  for (u32 slot = 0; slot < kRegionSlots; ++slot) {
    if (regions_[slot].kind != Region::Kind::Reference || current.target_of(slot)) continue;
    slots += fmt::format("{}region {} (label {})", slots.empty() ? "" : ", ", slot,
                         *regions_[slot].label);
  }
  if (slots.empty()) return all;
  all.push_back(fmt::format("{}: references are unresolved, since the address is not known for {}",
                            spec_->name(), slots));
  return all;
}

void Execution::write_files(bool ended_normally) {
  if (ended_normally && image_path_) image().write_file(*image_path_);
}

std::vector<i64> Execution::peek(u64 address, u64 count) {
  try {
    const std::span<u8> bytes = regions_.bytes_at(address, count);
    return {bytes.begin(), bytes.end()};
  } catch (const Fault& fault) {
    fail(ErrorKind::Usage, "cannot read at {:#x}: {}", address, fault.reason);
  }
}

// Which regions there will be, and their sizes, is known only after the run.
void Execution::check_peek(u64 address, u64 /*count*/) {
  if (address >> Regions::kOffsetBits >= kRegionSlots) peek(address, 0);
}

void Execution::poke(u64 address, std::span<const i64> values) {
  try {
    std::ranges::copy(values, regions_.claim(address, values.size()).begin());
  } catch (const Fault& fault) {
    fail(ErrorKind::Usage, "cannot write at {:#x}: {}", address, fault.reason);
  }
}

std::string Execution::instruction_at(uop::Location location) const {
  return to_string(code().decode(Place::of(location).at), code().dialect());
}

std::string Execution::name_of(uop::Operand cell) const {
  if (cell.offset() < 8 * kRegisters) return fmt::format("r{}", cell.offset() / 8);
  if (!cells_.holds_structure(cell.offset())) return {};
  const auto [slot, index] = cells_.element_at(cell.offset());
  if (slot < kStructureSlots) return fmt::format("s{}[{}]", slot, index);
  return fmt::format("argument{}[{}]", (slot - kStructureSlots) % kMostArguments, index);
}

std::string Execution::outside_changes(uop::Location location) {
  const Place place = Place::of(location);
  const Command c = code().decode(place.at);
  if (c.op == Op::Reserve) traced_pointers_[c.bits(4, 0)] = 0;
  if (place.focus == kNoFocus || regions_.window(place.focus).base == nullptr) return {};
  const u64 now = regions_.pointer(place.focus);
  const u64 before = std::exchange(traced_pointers_[place.focus], now);
  if (now == before) return {};
  if (now < before || c.op == Op::SetPointer || c.op == Op::Read)
    return fmt::format("pointer = {}", now);
  return fmt::format("region {}[{}] = {}", place.focus, before,
                     to_hex({regions_[place.focus].storage.data() + before, now - before}));
}

}  // namespace quintet::dsg
