#include "tools/cli/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdlib>

#include "support/printable.h"

namespace quintet::cli {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr std::string_view kEraseLine = "\r\x1b[K";

// A signal handler has nowhere else to leave word.
std::atomic<bool> interrupt_seen = false;

void note_interrupt(int signal_number) {
  interrupt_seen.store(true, std::memory_order_relaxed);
  std::signal(signal_number, SIG_DFL);
}

bool can_redraw_lines() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Console::Console()
    : out_(STDOUT_FILENO, "standard output"),
      raw_err_(STDERR_FILENO, "standard error"),
      on_terminal_(can_redraw_lines()),
      next_progress_(Clock::now() + 1s) {}

void Console::write_safely(Stream& stream, std::string_view text) {
  if (text.empty()) return;
  clear_progress();
  // The two streams often share a terminal or a file, where their order should hold.
  const bool urgent = &stream == &raw_err_;
  if (urgent) out_.flush();
  stream.write(printable(text));
  if (urgent) {
    raw_err_.flush();
    mid_line_ = text.back() != '\n';
  }
}

void Console::warn(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) {
    if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(warning);
  }
}

void Console::show_warnings() {
  while (warnings_shown_ < warnings_.size()) {
    err_.print("{}quintet: warning: {}\n", mid_line_ ? "\n" : "", warnings_[warnings_shown_++]);
  }
}

int Console::show(const Error& error) {
  show_warnings();
  std::string text =
      fmt::format("{}quintet: {}\n{}", mid_line_ ? "\n" : "", error.message, error.detail);
  if (text.back() != '\n') text += '\n';
  err_.write(text);
  return static_cast<int>(error.kind);
}

bool Console::progress_due() {
  return on_terminal_ && !mid_line_ && Clock::now() >= next_progress_;
}

void Console::progress(std::string_view line) {
  if (!on_terminal_) return;
  out_.flush();
  // A line that wrapped could not be erased.
  std::string shown = printable(line).substr(0, terminal_columns() - 1);
  std::ranges::replace(shown, '\n', ' ');
  raw_err_.write(kEraseLine);
  raw_err_.write(shown);
  raw_err_.flush();
  progress_shown_ = true;
  next_progress_ = Clock::now() + 200ms;
}

void Console::clear_progress() {
  if (!std::exchange(progress_shown_, false)) return;
  raw_err_.write(kEraseLine);
  raw_err_.flush();
}

void Console::flush() {
  clear_progress();
  out_.flush();
}

InterruptGuard::InterruptGuard() {
  interrupt_seen.store(false, std::memory_order_relaxed);
  earlier_handler_ = std::signal(SIGINT, note_interrupt);
}

InterruptGuard::~InterruptGuard() { std::signal(SIGINT, earlier_handler_); }

bool InterruptGuard::interrupted() { return interrupt_seen.load(std::memory_order_relaxed); }

}  // namespace quintet::cli
