#include "support/cpu.h"

#if defined(__aarch64__)
#include <sys/auxv.h>
#endif

#include "support/error.h"

namespace quintet {
namespace {

std::vector<Cpu> all_choices() {
  using enum Cpu::Level;
  std::vector<Cpu> choices;
  for (const Cpu::Level level : {Baseline, Avx2, Avx512}) {
    choices.push_back({level, false, false});
    choices.push_back({level, true, false});
    if (level != Baseline) choices.push_back({level, true, true});
  }
  return choices;
}

bool host_has(const Cpu& wanted) {
  const Cpu host = Cpu::host();
  return wanted.level <= host.level && wanted.aes <= host.aes && wanted.vaes <= host.vaes;
}

std::string names_of(const std::vector<Cpu>& choices) {
  std::string names = "native";
  for (const Cpu& choice : choices) names += ", " + choice.name();
  return names;
}

}  // namespace

Cpu Cpu::host() {
  Cpu cpu;
#if defined(__x86_64__)
  // These read what the C runtime found at start-up; CPUID itself is slow in a virtual machine.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("bmi2")) {
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
    cpu.level = avx512 ? Level::Avx512 : Level::Avx2;
  }
  cpu.aes = __builtin_cpu_supports("aes") && __builtin_cpu_supports("ssse3");
#if defined(__clang__)
  // clang 14 has no name for VAES; VPCLMULQDQ has always shipped with it.
  const bool wide_aes = __builtin_cpu_supports("vpclmulqdq");
#else
  const bool wide_aes = __builtin_cpu_supports("vaes");
#endif
  cpu.vaes = cpu.aes && cpu.level != Level::Baseline && wide_aes;
#elif defined(__aarch64__)
  cpu.aes = (getauxval(AT_HWCAP) & HWCAP_AES) != 0;
#endif
  return cpu;
}

Cpu Cpu::parse(std::string_view name) {
  if (name == "native") return host();
  for (const Cpu& choice : all_choices()) {
    if (choice.name() != name) continue;
    if (host_has(choice)) return choice;
    fail(ErrorKind::Usage, "this CPU does not offer {}; it offers {}", name, names_of(available()));
  }
  fail(ErrorKind::Usage, "unknown CPU level '{}'; choose from {}", name, names_of(available()));
}

std::vector<Cpu> Cpu::available() {
  std::vector<Cpu> choices = all_choices();
  std::erase_if(choices, [](const Cpu& choice) { return !host_has(choice); });
  return choices;
}

std::string Cpu::name() const {
  constexpr const char* kLevels[] = {"baseline", "avx2", "avx512"};
  return std::string(kLevels[static_cast<int>(level)]) + (vaes ? "+vaes" : aes ? "+aes" : "");
}

}  // namespace quintet
