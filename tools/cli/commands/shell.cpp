#include <unistd.h>

#include <cstdio>
#include <deque>

#include "support/output_file.h"
#include "tools/cli/flags.h"
#include "tools/cli/shell/botspeak_shell.h"

namespace quintet::cli {
namespace {

constexpr std::string_view kHelp =
    R"(Type BotSpeak, a command on each line. An empty line runs what you have typed.

  SET x, 5          SET a[], 8 declares an array; SET DIO[2], 1 drives a pin
  GET x             GET DIO[2] reads a pin
  ADD x, 1          also SUB MUL DIV MOD BSL BSR AND OR NOT
  SCRIPT            starts a script, which ENDSCRIPT stores and RUN runs. Inside one:
    LBL name        names a place, for GOTO name and IF (x < 3) GOTO name
    WAIT 1.5        lets that many virtual milliseconds pass
  HALT              stops the script; ABORT also forgets it and every name
  DEBUG             shows the variables; SYSTEM, whether a script is running
  help, exit
)";

// Gives standard input a line at a time, as soon as each has been typed.
class Lines {
 public:
  explicit Lines(u64 most_bytes) : most_bytes_(most_bytes) {}

  std::optional<std::string> next() {
    if (ready_.empty()) read_more();
    if (ready_.empty()) return std::nullopt;
    std::string line = std::move(ready_.front());
    ready_.pop_front();
    return line;
  }

 private:
  void read_more() {
    std::string bytes;
    for (int c = std::getchar(); c != EOF; c = std::getchar()) {
      bytes += static_cast<char>(c);
      check_file_size("standard input", ++bytes_read_, most_bytes_);
      // Nobody types UTF-16, and its lines cannot be told apart before it is decoded.
      if (c == '\n' && !bytes.starts_with("\xFF\xFE") && !bytes.starts_with("\xFE\xFF")) break;
    }
    const Text text(Source::holding("standard input", std::move(bytes)));
    for (std::string_view rest = text.content(); !rest.empty();) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(line.size() + 1);
      ready_.emplace_back(line.substr(0, line.find_last_not_of(" \t") + 1));
    }
  }

  u64 most_bytes_;
  u64 bytes_read_ = 0;
  std::deque<std::string> ready_;
};

shell::Settings read_settings(const Arguments& arguments) {
  shell::Settings settings{read_engine_options(arguments), arguments.format_options,
                           read_limits(arguments)};
  settings.turn_us = arguments.options.number("turn-us").value_or(settings.turn_us);
  settings.turn_instructions =
      arguments.options.number("fuel").value_or(settings.turn_instructions);
  if (settings.turn_instructions == 0) fail(ErrorKind::Usage, "--fuel must be at least 1");
  settings.poll = [] { return !InterruptGuard::interrupted(); };
  if (const auto path = settings.board.text("vcd")) check_output_path(std::string(*path), "-");
  return settings;
}

int run_shell(const Arguments& arguments, Console& console) {
  const shell::Settings settings = read_settings(arguments);
  shell::BotSpeakShell shell(settings, console.text());
  const bool typed = isatty(STDIN_FILENO) != 0;
  if (typed)
    console.text().write(
        "BotSpeak. An empty line runs what you have typed; help says more, exit leaves.\n");

  Lines lines(settings.limits.file_bytes);
  std::string batch;
  for (bool leaving = false; !leaving;) {
    if (typed) console.text().write(batch.empty() && !shell.in_script() ? "ps> " : "... ");
    console.flush();
    const std::optional<std::string> line = lines.next();
    leaving = !line || *line == "exit" || *line == "EXIT";
    if (line == "help" || line == "HELP" || line == "?") {
      console.text().write(kHelp);
    } else if (!leaving && !line->empty()) {
      batch += *line + '\n';
    } else if (!leaving || !batch.empty()) {
      const InterruptGuard guard;
      shell.submit(std::exchange(batch, {}));
    }
  }
  shell.write_files();
  return 0;
}

}  // namespace

Command shell_command() {
  const shell::Settings defaults;
  return {
      .name = "shell",
      .summary = "Talk BotSpeak to a virtual PRU",
      .description =
          "An empty line submits the lines before it, and the answer lists the values of their "
          "direct commands. A script runs in turns: one at RUN, and one after each later batch, so "
          "direct commands can steer it. Ctrl-C ends a turn, help lists the commands, and exit "
          "leaves.",
      .files = Files::None,
      .groups = {{"Options",
                  {{"turn-us", "N",
                    fmt::format("End a turn after N virtual microseconds (default {})",
                                defaults.turn_us)},
                   {"fuel", "N",
                    fmt::format("End a turn after N instructions (default {})",
                                defaults.turn_instructions)}}},
                 {"Pins",
                  {{"pins", "FILE", "Drive input pins from lines of TIME PIN LEVEL"},
                   {"vcd", "FILE", "On leaving, write the pins as a waveform for GTKWave"}},
                  true},
                 engine_flags(),
                 limit_flags()},
      .examples = {"quintet shell", "printf 'SET x, 5\\nMUL x, x\\n' | quintet shell"},
      .run = run_shell};
}

}  // namespace quintet::cli
