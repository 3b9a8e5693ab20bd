// How a Board names places and cells, and explains its faults.
#include "frontends/pru/board.h"

namespace quintet::pru {
namespace {

std::string reason_for(const uop::Trap& trap, std::span<const u32> script, u32 offset) {
  const auto a = static_cast<i32>(trap.a);
  const auto b = static_cast<i32>(trap.b);
  switch (trap.code) {
    case kFlawed: return describe_flaw(script.subspan(offset));
    case kBadIndex: return fmt::format("index {} is outside an array of {}", a, b);
    case kPastMemory:
      return fmt::format("index {} is {}", a, a < 0 ? "negative" : "past the last cell of memory");
    case kBadPin: return fmt::format("index {} of a reserved array is outside 0 to 255", a);
    case kZeroDivisor: return "division by zero";
    case kBadTarget: return describe_bad_target(a, script.size());
    default: return fmt::format("WAIT for a negative time, {} ms", a);
  }
}

ErrorCode code_of(const uop::Trap& trap) {
  switch (trap.code) {
    case kFlawed: return ErrorCode::BadInstruction;
    case kBadIndex:
    case kPastMemory:
    case kBadPin: return ErrorCode::OutOfBounds;
    case kZeroDivisor: return ErrorCode::DivisionByZero;
    case kBadTarget: return ErrorCode::BadJump;
    default: return ErrorCode::BadOperand;
  }
}

}  // namespace

u32 Board::current_action() const {
  const Place place = Place::of(machine().location);
  return place.in_script() ? static_cast<u32>(machine().get(kNextAction)) - 1 : place.offset;
}

std::vector<const Symbol*> Board::symbols() const { return plan_->symbols_at(current_action()); }

const Line* Board::line_at(Place place) const {
  if (place.in_script()) return plan_->line_at(place.script(), place.offset);
  return plan_->lines.empty() ? nullptr : &plan_->lines[plan_->actions[place.offset].line];
}

std::string Board::describe(uop::Location location) const {
  const Place place = Place::of(location);
  if (place.in_script()) return plan_->describe(place.script(), place.offset);
  const Line* line = line_at(place);
  return line != nullptr ? fmt::format("{}:{}", plan_->file, line->number) : plan_->file;
}

Error Board::error_at(uop::Location location, Cause cause, std::string_view why) const {
  const Place place = Place::of(location);
  const Line* line = line_at(place);
  Error error(cause, fmt::format("{}: {}", describe(location), why),
              {plan_->file, line != nullptr ? line->number : 0});
  if (place.in_script()) error.position.address = place.offset;
  if (const std::string text = instruction_at(location); !text.empty()) error.detail = "  " + text;
  return error;
}

Error Board::explain(const uop::Trap& trap) const {
  const Place place = Place::of(trap.location);
  std::span<const u32> script;
  if (place.in_script()) script = plan_->scripts[place.script()].words;
  return error_at(trap.location, code_of(trap), reason_for(trap, script, place.offset));
}

Decoded Board::decoded_at(Place place) const {
  if (!place.in_script()) return {plan_->actions[place.offset].instruction};
  const auto rest = std::span(plan_->scripts[place.script()].words).subspan(place.offset);
  return rest.empty() ? Decoded{} : decode(rest);
}

std::string Board::outside_changes(uop::Location location) {
  const Place place = Place::of(location);
  if (place.alarm) return {};
  const Instruction done = decoded_at(place).instruction;
  if (done.verb == Verb::Get && !returns_.empty())
    return fmt::format("returns {}", returns_.back());
  if (done.verb != Verb::Output || done.device == Device::Dio || events().empty()) return {};
  return fmt::format("{}[{}] = {}", name_in(kDeviceNames, done.device), events().back().index,
                     events().back().value);
}

std::string Board::instruction_at(uop::Location location) const {
  const Place place = Place::of(location);
  if (place.alarm) return {};
  if (!place.in_script()) {
    return plan_->actions[place.offset].kind == Action::Kind::Direct ? line_at(place)->text : "";
  }
  if (const Line* line = line_at(place)) return line->text;
  const auto rest = std::span(plan_->scripts[place.script()].words).subspan(place.offset);
  if (rest.empty()) return {};
  const Decoded decoded = decode(rest);
  return decoded.flaw.empty() ? spell(decoded.instruction) : fmt::format(".word 0x{:08X}", rest[0]);
}

std::string Board::name_of(uop::Operand cell) const {
  if (cell.offset() == kClock.offset()) return "time_us";
  if (cell.offset() >= kMemoryBytes) return {};
  const u32 address = cell.offset() / kCellBytes;
  if (address >= kCellCount) return fmt::format("DIO[{}]", address - kCellCount);
  for (const Symbol* symbol : symbols()) {
    if (address == symbol->address) return symbol->name + (symbol->is_array ? "[]" : "");
    if (address > symbol->address && address <= symbol->address + symbol->length) {
      return fmt::format("{}[{}]", symbol->name, address - symbol->address - 1);
    }
  }
  return fmt::format("@{}", address);
}

}  // namespace quintet::pru
