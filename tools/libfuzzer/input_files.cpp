// Targets whose input goes to a fixed program.

#include <sys/mman.h>
#include <unistd.h>

#include "tools/libfuzzer/readers.h"
#include "tools/shell/botspeak_shell.h"

namespace quintet::libfuzzer {
namespace {

// Bytes that can be opened by name.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view content) : descriptor_(memfd_create("input", MFD_CLOEXEC)) {
    if (write(descriptor_, content.data(), content.size()) != std::ssize(content)) {
      throw std::runtime_error("cannot make a file in memory");
    }
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  std::string path() const { return fmt::format("/proc/self/fd/{}", descriptor_); }

 private:
  int descriptor_;
};

}  // namespace

void read_circuit_inputs(std::string_view input) {
  const MemoryFile file(input);
  exercise(load("a.bristol", "2 102\n70 30 2\n2 1 0 70 100 AND\n2 1 69 99 101 XOR\n",
                {{"inputs", file.path()}}));
}

void read_pin_levels(std::string_view input) {
  const MemoryFile file(input);
  exercise(load("a.bs", "GET DIO[3]\nWAIT 4\nGET DIO[3]\nWAIT 4\nGET DIO[14]\n",
                {{"pins", file.path()}}));
}

// A blank line ends a batch.
void read_shell_input(std::string_view input) {
  StringOutput out;
  shell::BotSpeakShell shell({.limits = kLimits, .turn_instructions = 1000}, out);
  while (!input.empty()) {
    const size_t end = std::min(input.find("\n\n"), input.size() - 1) + 1;
    shell.submit(std::string(input.substr(0, end)));
    input.remove_prefix(end);
  }
  if (out.text.find("internal error") != std::string::npos) throw std::logic_error(out.text);
}

}  // namespace quintet::libfuzzer
