#include "tools/fuzz/process.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "support/error.h"
#include "support/stream.h"

namespace quintet::fuzz {
namespace {

constexpr int kEscapedException = 70;

[[noreturn]] void live_and_exit(const std::function<int()>& work) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGINT, SIG_IGN);
  const rlimit no_core_file{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_file);
  try {
    _exit(work());
  } catch (...) {
    _exit(kEscapedException);
  }
}

}  // namespace

bool Exit::hung() const { return signal == SIGPROF; }

std::string Exit::describe_signal() const {
  return hung() ? "did not return" : fmt::format("crashed ({})", strsignal(signal));
}

Child::Child(const std::function<int()>& work) : id_(fork()) {
  if (id_ < 0) fail_with_errno("start", "a process");
  if (id_ == 0) live_and_exit(work);
}

Child::~Child() {
  if (id_ == 0) return;
  kill(id_, SIGKILL);
  waitpid(id_, nullptr, 0);
}

Exit Child::wait() { return *reap(0); }
std::optional<Exit> Child::ended() { return reap(WNOHANG); }

std::optional<Exit> Child::reap(int flags) {
  int status = 0;
  pid_t found = 0;
  while ((found = waitpid(id_, &status, flags)) < 0) {
    if (errno != EINTR) fail_with_errno("wait for", "a process");
  }
  if (found == 0) return std::nullopt;
  id_ = 0;
  return WIFSIGNALED(status) ? Exit{0, WTERMSIG(status)} : Exit{WEXITSTATUS(status)};
}

void expect_progress_within(double seconds) {
  const auto microseconds = static_cast<i64>(seconds * 1e6);
  const itimerval timer{{}, {microseconds / 1'000'000, microseconds % 1'000'000}};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

void* map_shared(size_t size) {
  void* block = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw std::bad_alloc();
  return block;
}

void unmap_shared(void* block, size_t size) { munmap(block, size); }

}  // namespace quintet::fuzz
