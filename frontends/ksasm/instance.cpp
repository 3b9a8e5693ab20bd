#include "frontends/ksasm/instance.h"

#include <algorithm>

#include "frontends/ksasm/bus.h"
#include "frontends/ksasm/debug_text.h"
#include "frontends/ksasm/disassembler.h"
#include "frontends/ksasm/isa/layout.h"
#include "frontends/ksasm/lowering/lower.h"
#include "frontends/ksasm/system_device.h"
#include "support/printable.h"

namespace quintet::ksasm {
namespace {

using uop::Location;

// In pieces, since escaping can make a text four times as long. A piece ends between characters.
void write_printable(std::string_view text, Output& out) {
  constexpr size_t kPiece = 1 << 16;
  while (!text.empty()) {
    size_t size = std::min(text.size(), kPiece);
    while (size < std::min(text.size(), kPiece + 3) && (text[size] & 0xC0) == 0x80) ++size;
    out.write(printable(text.substr(0, size)));
    text.remove_prefix(size);
  }
}

class Computer final : public Instance, public Host {
 public:
  Computer(std::shared_ptr<const Image> image, const Options& options, const Limits& limits)
      : Instance(kMemoryBytes, kRegisterBytes),
        image_(std::move(image)),
        most_text_(limits.text_bytes),
        bus_(machine(), limits.memory_bytes) {
    reconfigure(options);
    image_->copy_to(machine());
    machine().set(kRandomState, seed_);
  }

  bool reconfigure(const Options& options) override {
    const u64 frames = options.number("frames").value_or(1);
    if (frames == 0) fail(ErrorKind::Usage, "--frames must be at least 1");
    seed_ = options.number("seed").value_or(0);
    frames_to_run_ = frames;
    set_alarm();
    return true;
  }

  void reset() override {
    bus_.reset();
    machine().restore_memory(image_->bytes());
    machine().set(kRandomState, seed_);
    machine().location = 0;
    machine().set(kFrames, 0);
    text_.clear();
  }

  void attach(u64 id, Device device) override {
    if (id == 0) fail(ErrorKind::Usage, "device 0 stands for RAM and cannot be attached");
    bus_.attach(id, std::move(device));
    if (!std::exchange(has_host_devices_, true)) machine().mark_stale(uop::Machine::Stale::AllCode);
  }
  void on_debug(DebugHandler handler) override { debug_handler_ = std::move(handler); }
  void on_sleep(SleepHandler handler) override {
    sleep_handler_ = std::move(handler);
    set_alarm();
  }
  u64 frames() const override { return machine().get(kFrames); }

  std::string terminal() const override {
    std::string text;
    for (unsigned row = 0; row < SystemDevice::kRows; ++row)
      text += bus_.system().terminal_row(row) + '\n';
    return text;
  }

  void lower(Location location, uop::Builder& builder) override {
    lower_block(machine(), location, {has_host_devices_, bus_.system().resident_clock()}, builder);
  }

  void load_outside(Location /*location*/, u64 address, std::span<u8> into) override {
    bus_.read(address, into);
  }
  void store_outside(Location /*location*/, u64 address, Bytes from) override {
    bus_.write(address, from);
  }

  void host_call(uop::HostCall& call) override {
    u8* const argument_a = machine().bytes() + kArgumentA;
    switch (static_cast<Service>(call.function)) {
      case kSleep: call.halt = !sleep_handler_ || !sleep_handler_(call.a); break;
      case kMapDevice: map_device(call.location); break;
      case kDebugValues: debug_values(Instruction::decode(call.a)); break;
      case kDebugStrings: debug_strings(call.location, static_cast<unsigned>(call.a)); break;
      case kReadWhole: bus_.read(call.a, {argument_a, call.b}); break;
      case kWriteWhole: bus_.write(call.a, {argument_a, call.b}); break;
    }
  }

  Error explain(const uop::Trap& trap) const override {
    const auto fault = [&](ErrorCode code, std::string_view why) {
      return image_->error_at(address_of(trap.location), why, code);
    };
    switch (trap.code) {
      case kDivisionByZero: return fault(ErrorCode::DivisionByZero, "integer division by zero");
      case kDivisionOverflow:
        return fault(ErrorCode::DivisionOverflow, "integer division overflows: -2^63 / -1");
      case kZeroToNegativePower:
        return fault(ErrorCode::DivisionByZero, "division by zero: 0 to a negative power");
      default:
        return fault(ErrorCode::BadInstruction,
                     fmt::format("opcode {:#04x} is unassigned; has the program run into its data?",
                                 trap.code - kUnassignedOpcode));
    }
  }

  std::string describe(Location location) const override {
    return image_->describe(address_of(location));
  }

  std::string instruction_at(Location location) const override {
    const auto name = [this](u32 address) { return image_->operand_for(address); };
    if (is_fetched(location)) return spell(Instruction::decode(machine().get(kFetchedWord)), name);
    const u32 address = address_of(location);
    if (may_change(machine(), address)) return {};
    return spell(Instruction::decode(load_unaligned<u64>(machine().bytes() + address)), name);
  }

  std::string name_of(uop::Operand cell) const override {
    return cell.offset() < kMemoryBytes ? image_->name_of(cell.offset()) : "";
  }

  std::vector<i64> peek(u64 address, u64 count) override {
    check_range(address, count);
    std::vector<u8> bytes(count);
    bus_.read(address, bytes);
    return {bytes.begin(), bytes.end()};
  }

  void poke(u64 address, std::span<const i64> values) override {
    check_range(address, values.size());
    bus_.write(address, std::vector<u8>(values.begin(), values.end()));
    machine().location = address_of(machine().location);  // a word fetched ahead may have changed
  }

  void report(Report& report) override {
    report.key("text").text(text_);
    report.key("frames").unsigned_integer(frames());
    if (bus_.system().terminal_is_blank()) return;
    report.key("terminal").begin_list();
    for (unsigned row = 0; row < SystemDevice::kRows; ++row)
      report.text(bus_.system().terminal_row(row));
    report.end();
  }

  void summarize(Output& out) override {
    write_printable(text_, out);
    if (!text_.empty() && !text_.ends_with('\n')) out.write("\n");
    if (bus_.system().terminal_is_blank()) return;
    const std::string edge = '+' + std::string(SystemDevice::kColumns, '-') + "+\n";
    out.write(edge);
    for (unsigned row = 0; row < SystemDevice::kRows; ++row) {
      out.print("|{}|\n", bus_.system().terminal_row(row));
    }
    out.write(edge);
  }

 private:
  static void check_range(u64 address, u64 count) {
    if (address < kMemoryBytes && count <= kMemoryBytes) return;
    fail(ErrorKind::Usage, "{} bytes at {:#x} do not lie in memory, which has {:#x} bytes", count,
         address, kMemoryBytes);
  }

  u64 argument(u32 operand, unsigned lane) const {
    return machine().get(cell(uop::Type::U64, operand).lane(lane));
  }

  void set_alarm() { machine().set(kAlarm, sleep_handler_ ? 0 : frames_to_run_); }

  void map_device(Location location) {
    try {
      bus_.map(argument(kArgumentA, 0) & kAddressMask, argument(kArgumentA, 1),
               argument(kArgumentB, 0), argument(kArgumentB, 1) & kAddressMask);
    } catch (const Error& error) {
      throw image_->error_at(address_of(location), error.message, error);
    }
  }

  void debug_values(const Instruction& in) {
    if (!debug_handler_ && diagnostics == nullptr) return;
    const u8* bytes = machine().bytes();
    const std::string line = fmt::format(
        "{}:{} {}:{}", mode_name(in.type_a), spell_values(in.type_a, in.width, bytes + kArgumentA),
        mode_name(in.type_b), spell_values(in.type_b, in.width, bytes + kArgumentB));
    if (debug_handler_) return debug_handler_(DebugEvent::Values, line);
    diagnostics->print("> {}\n", line);
  }

  void debug_strings(Location location, unsigned lanes) {
    // No poll can come during an instruction, and each mapping that it crosses costs a search.
    constexpr u64 kMostPieces = 1 << 19;
    u64 total = 0;
    u64 pieces = 0;
    for (unsigned i = 0; i < lanes; ++i) {
      total += argument(kArgumentB, i) & kAddressMask;
      pieces += bus_.most_pieces(argument(kArgumentB, i) & kAddressMask);
    }
    if (pieces > kMostPieces) {
      throw image_->error_at(
          address_of(location),
          "these strings are too long to print at once among so many device mappings",
          ErrorCode::OtherLimit);
    }
    if (text_.size() + total > most_text_) {
      throw image_->error_at(
          address_of(location),
          fmt::format("the program prints more than {} bytes (--max-text)", most_text_),
          ErrorCode::MaxText);
    }
    std::string lane;
    for (unsigned i = 0; i < lanes; ++i) {
      lane.resize(argument(kArgumentB, i) & kAddressMask);
      bus_.read(argument(kArgumentA, i), {reinterpret_cast<u8*>(lane.data()), lane.size()});
      if (debug_handler_) {
        debug_handler_(DebugEvent::String, lane);
      } else {
        text_ += lane;
      }
    }
  }

  std::shared_ptr<const Image> image_;
  u64 frames_to_run_ = 1;
  u64 seed_ = 0;
  u64 most_text_;
  Bus bus_;
  bool has_host_devices_ = false;
  DebugHandler debug_handler_;
  SleepHandler sleep_handler_;
  std::string text_;
};

}  // namespace

std::unique_ptr<Instance> make_instance(std::shared_ptr<const Image> image, const Options& options,
                                        const Limits& limits) {
  return std::make_unique<Computer>(std::move(image), options, limits);
}

}  // namespace quintet::ksasm
