#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/types.h"

namespace quintet {

// The instruction sets that quintet may use. Results never depend on them.
struct Cpu {
  // Baseline is SSE2 on x86-64 and NEON on AArch64. Avx2 includes BMI2; Avx512 is F, VL, DQ and BW.
  enum class Level : u8 { Baseline, Avx2, Avx512 };

  Level level = Level::Baseline;
  bool aes = false;   // AES-NI with SSSE3, or the Armv8 AES instructions
  bool vaes = false;  // AES on vectors as wide as the level's

  static Cpu host();
  // "native", or a level with extensions, as in "avx2+aes". Throws if the host lacks any of it.
  static Cpu parse(std::string_view name);
  // Every distinct choice that this host can run.
  static std::vector<Cpu> available();

  std::string name() const;
  unsigned vector_bytes() const { return 16U << static_cast<unsigned>(level); }
  friend bool operator==(const Cpu&, const Cpu&) = default;
};

}  // namespace quintet
