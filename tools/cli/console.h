#pragma once

#include <chrono>
#include <vector>

#include "support/error.h"
#include "support/stream.h"

namespace quintet::cli {

// The exit code after Ctrl-C, as a shell would give it.
constexpr int kInterruptedExit = 130;

// The standard streams. It belongs to one thread at a time.
class Console {
 public:
  Console();

  // Standard output, byte for byte: for JSON and images. main() flushes it.
  Stream& out() { return out_; }
  // Standard output and standard error for text that a guest has had a hand in: see printable().
  Output& text() { return text_; }
  Output& err() { return err_; }

  // Keeps those that are new. They are printed by show_warnings(), before an error, or at the end.
  void warn(std::span<const std::string> warnings);
  const std::vector<std::string>& warnings() const { return warnings_; }
  void show_warnings();

  // Prints the error and returns its exit code.
  int show(const Error& error);

  // Whether to call progress() now: standard error is a terminal, the command has run for a second,
  // and the last line has had time to be read.
  bool progress_due();
  // Shows a line that the next one, or any other output, replaces.
  void progress(std::string_view line);
  void clear_progress();

  // Throws if standard output cannot be written.
  void flush();

 private:
  class SafeText final : public Output {
   public:
    SafeText(Console& console, Stream& stream) : console_(console), stream_(stream) {}
    void write(std::string_view text) override { console_.write_safely(stream_, text); }

   private:
    Console& console_;
    Stream& stream_;
  };

  void write_safely(Stream& stream, std::string_view text);

  Stream out_;
  Stream raw_err_;
  SafeText text_{*this, out_};
  SafeText err_{*this, raw_err_};
  std::vector<std::string> warnings_;
  size_t warnings_shown_ = 0;
  bool on_terminal_;
  bool progress_shown_ = false;
  bool mid_line_ = false;
  std::chrono::steady_clock::time_point next_progress_;
};

// While one exists, Ctrl-C is noted instead of ending the process. A second Ctrl-C does end it.
class InterruptGuard {
 public:
  InterruptGuard();
  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;
  ~InterruptGuard();

  // Safe from any thread.
  static bool interrupted();

 private:
  void (*earlier_handler_)(int);
};

}  // namespace quintet::cli
