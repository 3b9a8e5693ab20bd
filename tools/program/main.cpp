#include <csignal>

#include "frontends/text.h"
#include "runtime/session.h"
#include "tools/help.h"
#include "tools/parser.h"

namespace quintet::cli {
namespace {

constexpr int kUsageExit = static_cast<int>(ErrorKind::Usage);

Command command_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const CommandEntry& entry : all_commands()) {
    if (entry.name == name) return entry.build();
    names.push_back(entry.name);
  }
  const bool like_a_file = name.find_first_of("./") != std::string_view::npos;
  fail(ErrorKind::Usage, "unknown command '{}'{}\n'quintet --help' lists the commands.", name,
       like_a_file ? fmt::format("; did you mean 'run {}'?", name) : suggestion(name, names));
}

int dispatch(std::span<const char* const> words, Console& console) {
  if (words.empty()) {
    print_overview(console.err());
    return kUsageExit;
  }
  const std::string_view first = words[0];
  if (first == "--version") {
    console.out().write("quintet " QUINTET_VERSION "\n");
  } else if (first == "help" && words.size() > 1) {
    print_help(command_named(words[1]), console.out());
  } else if (first == "help" || first == "--help" || first == "-h") {
    print_overview(console.out());
  } else {
    const Command command = command_named(first);
    const auto arguments = parse_arguments(command, words.subspan(1));
    if (arguments) return command.run(*arguments, console);
    print_help(command, console.out());
  }
  return 0;
}

// Showing an error flushes standard output, and so can fail in its turn.
int show_current_error(Console& console, int attempts = 2) {
  try {
    return console.show(runtime::current_error());
  } catch (...) {
    return attempts > 1 ? show_current_error(console, attempts - 1) : kUsageExit;
  }
}

}  // namespace
}  // namespace quintet::cli

int main(int count, char** words) {
  // A closed pipe and a file-size limit become write errors, which are reported like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  quintet::cli::Console console;
  try {
    const int code = quintet::cli::dispatch({words + (count > 0), words + count}, console);
    console.flush();
    return code;
  } catch (...) {
    return quintet::cli::show_current_error(console);
  }
}
