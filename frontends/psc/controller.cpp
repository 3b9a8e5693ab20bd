#include "frontends/psc/controller.h"

#include "frontends/psc/screen.h"
#include "support/output_file.h"

namespace quintet::psc {
namespace {

constexpr u64 kMostZoom = 16;
constexpr size_t kMostInterruptsShown = 40;
constexpr u32 kWordsInRow = 8;
constexpr u32 kMostRowsShown = 16;
constexpr std::string_view kEndingNames[] = {"", "halt", "end", "div-by-zero"};

std::string brief(const Controller::Interrupt& raised) {
  const size_t listed = std::min<size_t>(raised.words.size(), 2 * kWordsInRow);
  std::string text = fmt::format("INT {:02X}{}", raised.number, listed == 0 ? "" : ":");
  for (const u16 value : raised.words.first(listed)) text += fmt::format(" {:04X}", value);
  return listed < raised.words.size() ? text + " ..." : text;
}

}  // namespace

Controller::Controller(std::shared_ptr<const Code> code, const Options& options,
                       const Limits& limits)
    : Instance(code->memory_words * kWordBytes, kRegisterBytes),
      code_(std::move(code)),
      most_records_(limits.events) {
  reconfigure(options);
}

bool Controller::reconfigure(const Options& options) {
  screen_path_ = options.text("screen").value_or("");
  const u64 zoom = options.number("zoom").value_or(1);
  if (zoom < 1 || zoom > kMostZoom)
    fail(ErrorKind::Usage, "--zoom must be from 1 to {}", kMostZoom);
  zoom_ = static_cast<u32>(zoom);
  if (screen_path_.empty()) return true;
  if (code_->memory_words != kAllWords)
    fail(ErrorKind::Usage, "--screen: the base profile has no screen");
  require_png();
  return true;
}

void Controller::reset() {
  machine().restore_memory({});
  for (u32 number = 0; number < kInterruptCount; ++number) {
    machine().set(attachment_of(code_->memory_words, number), 0);
  }
  machine().location = location_of(0);
  clear_records();
}

void Controller::on_interrupt(Handler handler) {
  if (handler && !handler_) machine().mark_stale(uop::Machine::Stale::AllCode);
  handler_ = std::move(handler);
}

void Controller::clear_records() {
  records_.clear();
  recorded_words_.clear();
}

Controller::Interrupt Controller::interrupt(size_t index) const {
  const Record& record = records_[index];
  return {record.number, std::span(recorded_words_).subspan(record.first, record.count)};
}

void Controller::lower(uop::Location location, uop::Builder& builder) {
  psc::lower(*code_, location, handler_ != nullptr, builder);
}

void Controller::host_call(uop::HostCall& call) {
  const auto number = static_cast<u8>(call.function);
  const u64 range = machine().get(attachment_of(code_->memory_words, number));
  const Attachment attached{static_cast<u32>(range), static_cast<u32>(range >> 32)};
  if (records_.size() + recorded_words_.size() + attached.count >= most_records_) {
    throw error_at(call.location, ErrorCode::MaxEvents,
                   fmt::format("more than {} interrupts and attached words; raise --max-events",
                               most_records_));
  }
  const size_t first = recorded_words_.size();
  const auto* const words = reinterpret_cast<const u16*>(machine().bytes()) + attached.address;
  recorded_words_.insert(recorded_words_.end(), words, words + attached.count);
  records_.push_back({number, attached.count, first});
  call.halt = handler_ && !handler_(number, attached);
}

Error Controller::error_at(uop::Location location, Cause cause, std::string_view why) const {
  const u32 index = index_of(location);
  const u32 line = index < code_->instructions.size() ? code_->instructions[index].line : 0;
  return {cause, fmt::format("{}: {}", describe(location), why), {code_->file, line, 0, index}};
}

Error Controller::explain(const uop::Trap& trap) const {
  return error_at(trap.location, ErrorCode::Internal,
                  "internal error: no PSC instruction can trap");
}

std::string Controller::describe(uop::Location location) const {
  const u32 index = index_of(location);
  if (index >= code_->instructions.size()) return fmt::format("{}: the end", code_->file);
  return fmt::format("{}:{}", code_->file, code_->instructions[index].line);
}

std::string Controller::instruction_at(uop::Location location) const {
  if (location >= code_->instructions.size()) return {};
  return code_->spell(code_->instructions[location]);
}

std::string Controller::name_of(uop::Operand cell) const {
  if (cell.offset() >= machine().memory_size()) return {};
  return fmt::format("[{:04X}]", cell.offset() / kWordBytes);
}

std::string Controller::outside_changes(uop::Location location) {
  const bool raised = location < code_->instructions.size() &&
                      code_->instructions[location].mnemonic == Mnemonic::INT && !records_.empty();
  return raised ? brief(interrupt(records_.size() - 1)) : "";
}

void Controller::check_range(u64 address, u64 count) const {
  if (address > code_->memory_words || count > code_->memory_words - address) {
    fail(ErrorKind::Usage, "{} words from address {:#06x} pass the last one, {:#06x}", count,
         address, code_->memory_words - 1);
  }
}

std::vector<i64> Controller::peek(u64 address, u64 count) {
  check_range(address, count);
  std::vector<i64> values(count);
  for (i64& value : values) value = word(static_cast<u32>(address++));
  return values;
}

void Controller::poke(u64 address, std::span<const i64> values) {
  check_range(address, values.size());
  const std::vector<u16> words(values.begin(), values.end());
  machine().write(static_cast<u32>(address) * kWordBytes,
                  {reinterpret_cast<const u8*>(words.data()), words.size() * kWordBytes});
}

void Controller::report(Report& report) {
  report.key("interrupts").begin_list();
  for (size_t i = 0; i < interrupt_count(); ++i) {
    const Interrupt raised = interrupt(i);
    report.begin_list();
    report.integer(raised.number);
    report.begin_list();
    for (const u16 value : raised.words) report.integer(value);
    report.end();
    report.end();
  }
  report.end();
  if (ending() != Ending::None)
    report.key("stop").text(kEndingNames[static_cast<size_t>(ending())]);
}

void Controller::summarize(Output& out) {
  const size_t shown = std::min(interrupt_count(), kMostInterruptsShown);
  for (size_t i = 0; i < shown; ++i) out.print("{}\n", brief(interrupt(i)));
  if (shown < interrupt_count())
    out.print("... and {} more interrupts\n", interrupt_count() - shown);

  // Memory below the screen, as far as it is not zero.
  u32 rows = 0;
  for (u32 row = 0; row < std::min(code_->memory_words, kScreenAt); row += kWordsInRow) {
    const std::vector<i64> words = peek(row, kWordsInRow);
    if (words == std::vector<i64>(kWordsInRow) || ++rows > kMostRowsShown) continue;
    out.print("{:04X}:", row);
    for (const i64 value : words) out.print(" {:04X}", value);
    out.write("\n");
  }
  if (rows > kMostRowsShown) out.print("... and {} more rows of memory\n", rows - kMostRowsShown);
  if (ending() == Ending::DivisionByZero) {
    out.print("{}: stopped by a division by zero\n", describe(machine().location));
  }
}

// An animation never ends, so the screen is also written when fuel or time runs out.
void Controller::write_files(bool /*ended_normally*/) {
  if (screen_path_.empty()) return;
  OutputFile file(screen_path_);
  write_png(Bytes(machine().bytes(), machine().memory_size()).subspan(kScreenAt * kWordBytes),
            zoom_, file);
  file.commit();
}

}  // namespace quintet::psc
