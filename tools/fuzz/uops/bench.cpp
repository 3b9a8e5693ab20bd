// The guest that runs a micro-op program.
#include <array>

#include "tools/fuzz/random/random.h"
#include "tools/fuzz/uops/program.h"
#include "uop/builder.h"

namespace quintet::fuzz {
namespace {

using uop::Location;
using uop::Opcode;

template <size_t Size>
constexpr std::array<u8, Size> noise() {
  std::array<u8, Size> bytes{};
  for (size_t i = 0; i < Size; ++i) bytes[i] = static_cast<u8>(mix(Size, i));
  return bytes;
}

constexpr auto kData = noise<bench::kDataBytes>();
constexpr auto kBufferContent = noise<bench::kBufferBytes>();

// Hands one op to the builder. `next` is the place after its instruction.
void emit(const ListedOp& op, Location next, uop::Builder& out) {
  const uop::Builder::Address address{op.a, op.scale, op.displacement};
  const uop::Builder::Computed computed{op.c, op.label, op.count, op.code};
  switch (op.opcode) {
    case Opcode::Math:
      return out.math(static_cast<uop::MathFunction>(op.code), op.d, op.a, op.b, op.lanes);
    case Opcode::Compare: return out.compare(op.condition, op.d, op.a, op.b, op.lanes);
    case Opcode::Select: return out.select(op.d, op.c, op.a, op.b, op.lanes);
    case Opcode::Reduce:
      return out.reduce(static_cast<Opcode>(op.code), op.d, op.a, op.b, op.lanes);
    case Opcode::Load: return out.load(op.d, address, op.lanes);
    case Opcode::Store: return out.store(address, op.b, op.lanes);
    case Opcode::Fill: return out.fill(op.d, op.a, op.count);
    case Opcode::Copy:
      return out.copy(op.d, op.destination_stride, op.a, op.source_stride, op.count);
    case Opcode::Put: return out.put(op.buffer, op.a, op.b, op.code);
    case Opcode::PutData:
      return out.put_data(op.buffer, kData.data(), op.element_size, op.source_stride, op.count,
                          op.code);
    case Opcode::Get: return out.get(op.buffer, op.d, op.code);
    case Opcode::TrapIf: return out.trap_if(op.condition, op.a, op.b, op.code, op.lanes);
    case Opcode::HostCall: return out.host_call(op.code, op.d, op.a, op.b, op.c);
    case Opcode::Jump: return out.jump(op.label);
    case Opcode::Call: return out.call(op.label, next);
    case Opcode::Branch: return out.branch(op.condition, op.a, op.b, op.label, next);
    case Opcode::JumpVia: return out.jump_via(computed);
    case Opcode::BranchVia: return out.branch_via(op.condition, op.a, op.b, computed, next);
    case Opcode::Trap: return out.trap(op.code);
    case Opcode::Halt: return out.halt(next);
    default: return out.compute(op.opcode, op.d, op.a, op.b, op.lanes);
  }
}

// A Location is a label's number, or kLines plus the index of a line. A label that is not defined
// stands at the end.
class Bench final : public Instance {
 public:
  explicit Bench(std::shared_ptr<const UopListing> listing)
      : Instance(bench::kMemoryBytes, bench::kRegisterBytes), listing_(std::move(listing)) {
    reset();
  }

  void reset() override {
    const Bytes image = listing_->image;
    machine().restore_memory(image.first(bench::kMemoryBytes));
    std::memcpy(machine().bytes() + bench::kRegisters.begin, &image[bench::kRegisters.begin],
                bench::kRegisters.size());
    if (!device_mapped_) toggle_device();
    for (u32 i = 0; i < bench::kBufferCount; ++i) {
      buffers_[i] = kBufferContent;
      const auto start = reinterpret_cast<uintptr_t>(buffers_[i].data());
      machine().set(bench::start_of(bench::buffer(i)), start);
      machine().set(bench::buffer(i).cursor(), start);
      machine().set(bench::buffer(i).limit(), start + bench::kBufferBytes);
    }
    log_ = 0;
    machine().location = location_of(0);
  }

  void lower(Location location, uop::Builder& out) override {
    const std::vector<UopListing::Line>& lines = listing_->lines;
    for (size_t index = index_of(location); !out.finished(); ++index) {
      if (index == lines.size()) return out.halt(location_of(index));
      const UopListing::Line& line = lines[index];
      if (line.label != UopListing::kNoLabel) {
        // Some frontends end a block at a label and some run on, so half of the labels do each.
        if (!out.empty() && line.label % 2 == 0) out.jump(line.label);
        continue;
      }
      if (out.full()) return out.jump(location_of(index));
      out.begin(location_of(index));
      for (ListedOp op : std::span(listing_->ops).subspan(line.first_op, line.op_count)) {
        if (op.b_is_code) op.b = fetch(op.b);
        emit(op, location_of(index + 1), out);
      }
    }
  }

  void host_call(uop::HostCall& call) override {
    for (const u64 value : {u64{call.function}, call.location, call.a, call.b, call.c})
      record(value);
    switch (call.function) {
      case bench::kInspect: record_state(); break;
      case bench::kWriteMemory:
        machine().set(cell(uop::Type::U8, call.a % bench::kMemoryBytes), call.b);
        break;
      case bench::kWriteRegister:
        machine().set(
            cell(uop::Type::U8, bench::kRegisters.begin + call.a % bench::kRegisters.size()),
            call.b);
        break;
      case bench::kToggleDevice: toggle_device(); break;
      case bench::kHaltIfEqual: call.halt = call.a == call.b; break;
      case bench::kFailIfEqual:
        if (call.a == call.b)
          fail(ErrorKind::Program, "{}: the host refuses", describe(call.location));
        break;
      default: break;
    }
    call.result = log_;
  }

  // Like a guest whose addresses wrap, this reaches RAM: compiled code must not cache it across.
  void load_outside(Location location, u64 address, std::span<u8> into) override {
    if (address >= kUnmapped) return Guest::load_outside(location, address, into);
    record(address ^ location << 32);
    for (u8& byte : into) {
      const auto at = static_cast<u32>(address++ % bench::kMemoryBytes);
      byte = is_device(at) ? static_cast<u8>(record(at)) : machine().bytes()[at];
    }
  }

  void store_outside(Location location, u64 address, Bytes from) override {
    if (address >= kUnmapped) return Guest::store_outside(location, address, from);
    record(~address ^ location << 32);
    for (const u8 byte : from) {
      const auto at = static_cast<u32>(address++ % bench::kMemoryBytes);
      record(byte);
      if (!is_device(at)) machine().set(cell(uop::Type::U8, at), byte);
    }
  }

  std::vector<i64> peek(u64 address, u64 count) override {
    const Bytes bytes = Bytes(machine().bytes(), bench::kMemoryBytes).subspan(address, count);
    return {bytes.begin(), bytes.end()};
  }
  void poke(u64 address, std::span<const i64> values) override {
    machine().write(static_cast<u32>(address), std::vector<u8>(values.begin(), values.end()));
  }

  void report(Report& report) override {
    report.key("host_log").unsigned_integer(log_);
    report.key("buffers").begin_list();
    for (u32 i = 0; i < bench::kBufferCount; ++i) {
      const uop::Buffer buffer = bench::buffer(i);
      report.begin_object();
      report.key("cursor").unsigned_integer(machine().get(buffer.cursor()) -
                                            machine().get(bench::start_of(buffer)));
      report.key("hash").unsigned_integer(mix_bytes(0, buffers_[i]));
      report.end();
    }
    report.end();
  }

  void summarize(Output& out) override { out.print("host log: {:016x}\n", log_); }

  Error explain(const uop::Trap& trap) const override {
    return {ErrorKind::Program, fmt::format("{}: trap {} with {:#x} and {:#x}",
                                            describe(trap.location), trap.code, trap.a, trap.b)};
  }

  std::string describe(Location location) const override {
    const UopListing::Line* line = instruction(location);
    return line != nullptr ? fmt::format("{}:{}", listing_->text.name(), line->number)
                           : listing_->text.name() + ": the end";
  }

  std::string instruction_at(Location location) const override {
    const UopListing::Line* line = instruction(location);
    return line != nullptr ? std::string(line->text) : "";
  }

  std::string name_of(uop::Operand cell) const override {
    return cell.offset() < bench::kRegisters.end ? spell(cell) : "";
  }

 private:
  static constexpr Location kLines = 0x100000;
  static constexpr u64 kUnmapped = 4 * bench::kMemoryBytes;

  Location location_of(size_t index) const {
    const bool labelled =
        index < listing_->lines.size() && listing_->lines[index].label != UopListing::kNoLabel;
    return labelled ? listing_->lines[index].label : kLines + index;
  }

  size_t index_of(Location location) const {
    if (location >= kLines) return location - kLines;
    const std::vector<u32>& known = listing_->line_of_label;
    return location < known.size() ? std::min<size_t>(known[location], listing_->lines.size())
                                   : listing_->lines.size();
  }

  const UopListing::Line* instruction(Location location) const {
    for (size_t index = index_of(location); index < listing_->lines.size(); ++index) {
      if (listing_->lines[index].op_count != 0) return &listing_->lines[index];
    }
    return nullptr;
  }

  uop::Operand fetch(uop::Operand cell) {
    const uop::Range range = uop::Range::of(cell);
    if ((machine().watches(range) & uop::kWritten) != 0) return cell;
    machine().watch(range, uop::kCode);
    return constant(cell.type, machine().get(cell));
  }

  u64 record(u64 value) { return log_ = mix(log_, value); }
  void record_state() { record(mix_bytes(0, {machine().bytes(), bench::kRegisters.end})); }

  bool is_device(u32 address) const {
    return device_mapped_ && bench::kDevice.contains({address, address + 1});
  }
  void toggle_device() {
    device_mapped_ = !device_mapped_;
    if (device_mapped_) {
      machine().watch(bench::kDevice, uop::kDevice);
    } else {
      machine().unwatch(bench::kDevice, uop::kDevice);
    }
  }

  std::shared_ptr<const UopListing> listing_;
  std::array<std::array<u8, bench::kBufferBytes>, bench::kBufferCount> buffers_{};
  bool device_mapped_ = false;
  u64 log_ = 0;
};

}  // namespace

std::unique_ptr<Instance> make_bench(std::shared_ptr<const UopListing> listing) {
  return std::make_unique<Bench>(std::move(listing));
}

}  // namespace quintet::fuzz
