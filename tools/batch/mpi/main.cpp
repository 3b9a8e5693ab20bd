// `quintet batch` across machines. Rank 0 has the Coordinator; the threads of every rank, its own
// included, trade each result for the next job. Files go through a shared file system.

#include <algorithm>
#include <thread>

#include "tools/batch/coordinator.h"
#include "tools/batch/mpi/world.h"
#include "tools/batch/thread_pool.h"
#include "tools/cli/help.h"
#include "tools/cli/parser.h"
#include "tools/cli/process.h"

namespace quintet::batch {
namespace {

using namespace std::chrono_literals;

constexpr int kLeader = 0;

// kTrade carries a result one way and a job the other; empty content means that there is none.
enum Tag : int { kTrade, kFarewell };

class RemoteSource final : public JobSource {
 public:
  explicit RemoteSource(const World& world) : world_(world) {}

  std::optional<Job> exchange(const std::optional<Result>& result) override {
    const std::lock_guard lock(mutex_);
    world_.send(kLeader, kTrade, result ? result->pack() : "");
    std::optional<World::Message> reply;
    while (!reply) reply = world_.receive();
    return reply->content.empty() ? std::nullopt : std::optional(Job::unpack(reply->content));
  }

 private:
  const World& world_;
  std::mutex mutex_;
};

// Ranks that are bound to cores use those; ranks that are not share the machine.
unsigned threads_for(const World& world, const Settings& settings) {
  const unsigned share = std::thread::hardware_concurrency() / world.ranks_on_this_machine();
  return settings.threads(std::clamp(share, 1U, available_cores()));
}

int lead(const World& world, const cli::Arguments& arguments, const Settings& settings,
         cli::Console& console) {
  // The launcher makes standard output look like a terminal, wherever it leads.
  Coordinator coordinator(arguments, settings, console, /*prints_lines=*/true);
  ThreadPool pool(coordinator, settings, threads_for(world, settings));
  auto progress_shown = std::chrono::steady_clock::now();
  for (int followers = world.size() - 1;
       !pool.wait(followers == 0 ? 100ms : 0ms) || followers > 0;) {
    if (const auto now = std::chrono::steady_clock::now(); now - progress_shown >= 100ms) {
      coordinator.show_progress();
      progress_shown = now;
    }
    const std::optional<World::Message> message = world.receive();
    if (!message) continue;
    if (message->tag == kFarewell) {
      --followers;
      continue;
    }
    const std::optional<Job> job = coordinator.exchange(
        message->content.empty() ? std::nullopt : std::optional(Result::unpack(message->content)));
    world.send(message->from, kTrade, job ? job->pack() : "");
  }
  const int code = coordinator.finish();
  for (int rank = kLeader + 1; rank < world.size(); ++rank) world.send(rank, kFarewell, "");
  return code;
}

int follow(const World& world, const Settings& settings) {
  RemoteSource source(world);
  ThreadPool pool(source, settings, threads_for(world, settings));
  while (!pool.wait(1s)) {
  }
  world.send(kLeader, kFarewell, "");
  // Wait for the leader's farewell here: Open MPI's launcher may hang for good if a rank dies while
  // it waits in MPI_Finalize.
  while (!world.receive()) std::this_thread::sleep_for(5ms);
  return 0;
}

int run(std::span<const char* const> words, cli::Console& console) {
  const std::string_view first = words.empty() ? "" : words[0];
  if (first == "--version") {
    console.out().write("quintet-mpi " QUINTET_VERSION "\n");
    return 0;
  }
  const World world;
  const bool leads = world.rank() == kLeader;
  cli::Command command = describe_command();
  command.examples = {"mpirun -n 64 quintet-mpi batch specs/ -o images/ --resume"};

  // Every rank reads the same words, so one can speak for all.
  std::optional<cli::Arguments> arguments;
  std::optional<Settings> settings;
  try {
    if (first == command.name) {
      arguments = cli::parse_arguments(command, words.subspan(1));
    } else if (first != "--help" && first != "-h") {
      fail(ErrorKind::Usage, "quintet-mpi has one command, as in: {}", command.examples[0]);
    }
    if (arguments) settings.emplace(*arguments);
  } catch (const Error& error) {
    return leads ? console.show(error) : 0;
  }
  if (!settings) {
    if (leads) cli::print_help(command, console.out());
    return 0;
  }

  try {
    return leads ? lead(world, *arguments, *settings, console) : follow(world, *settings);
  } catch (...) {
    world.abort(console.show(runtime::current_error()));
  }
}

}  // namespace
}  // namespace quintet::batch

int main(int count, char** words) {
  return quintet::cli::run_process(count, words, quintet::batch::run);
}
