#include <unistd.h>

#include "tools/batch/coordinator.h"
#include "tools/batch/thread_pool.h"

namespace quintet::cli {
namespace {

int run_batch(const Arguments& arguments, Console& console) {
  const batch::Settings settings(arguments);
  // On a terminal, lines that are kept in a file anyway would only bury the progress.
  const bool prints_lines = !settings.folder() || isatty(STDOUT_FILENO) == 0;
  batch::Coordinator coordinator(arguments, settings, console, prints_lines);
  const InterruptGuard guard;
  batch::ThreadPool pool(coordinator, settings, settings.threads(batch::available_cores()));
  while (!pool.wait(std::chrono::milliseconds(100))) coordinator.show_progress();
  return coordinator.finish();
}

}  // namespace

Command batch_command() {
  Command command = batch::describe_command();
  command.run = run_batch;
  return command;
}

}  // namespace quintet::cli
