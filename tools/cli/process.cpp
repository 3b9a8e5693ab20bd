#include "tools/cli/process.h"

#include <csignal>

#include "runtime/session.h"

namespace quintet::cli {
namespace {

// Showing an error flushes standard output, and so can fail in its turn.
int show_current_error(Console& console, int attempts = 2) {
  try {
    return console.show(runtime::current_error());
  } catch (...) {
    return attempts > 1 ? show_current_error(console, attempts - 1)
                        : static_cast<int>(ErrorKind::Usage);
  }
}

}  // namespace

int run_process(int count, char** words, Body body) {
  // A closed pipe and a file-size limit become write errors, which are reported like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  Console console;
  try {
    const int code = body({words + (count > 0), words + count}, console);
    console.show_warnings();
    console.flush();
    return code;
  } catch (...) {
    return show_current_error(console);
  }
}

}  // namespace quintet::cli
