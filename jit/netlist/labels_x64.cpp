#if defined(__x86_64__)

#include <immintrin.h>

#include "jit/netlist/label_kernels.h"

// NOLINTBEGIN(readability-duplicate-include): once for each instruction set
namespace quintet::jit::netlist::labels {
namespace {

QUINTET_INLINE __m128i load_label(const void* from) {
  return _mm_loadu_si128(static_cast<const __m128i*>(from));
}
QUINTET_INLINE void store_label(u8* to, __m128i label) { std::memcpy(to, &label, sizeof label); }

#define QUINTET_SIMD(name) _mm_##name
#define QUINTET_AES(name) _mm_##name##_si128

QUINTET_BEGIN_INSTRUCTION_SET("ssse3,aes")
namespace aes_ni {

using namespace single;
using Native = __m128i;
constexpr u32 kGarblingGroups = 2, kEvaluatingGroups = 3;
constexpr u32 kHiddenXors = 4;

#include "jit/netlist/x64_half_gates.inl.h"

}  // namespace aes_ni
QUINTET_END_INSTRUCTION_SET()

// The same, in encodings that spare a copy for each destroyed operand.
QUINTET_BEGIN_INSTRUCTION_SET("avx2,aes")
namespace aes_ni_avx {

using namespace single;
using Native = __m128i;
constexpr u32 kGarblingGroups = 2, kEvaluatingGroups = 3;
constexpr u32 kHiddenXors = 4;

#include "jit/netlist/x64_half_gates.inl.h"

}  // namespace aes_ni_avx
QUINTET_END_INSTRUCTION_SET()

#undef QUINTET_SIMD
#undef QUINTET_AES
#define QUINTET_SIMD(name) _mm256_##name
#define QUINTET_AES(name) _mm256_##name##_epi128

QUINTET_BEGIN_INSTRUCTION_SET("avx2,aes,vaes")
namespace vaes_256 {

using Words = u32 __attribute__((vector_size(32)));
using Native = __m256i;
constexpr u32 kLanes = 2;
constexpr u32 kGarblingGroups = 2, kEvaluatingGroups = 3;
constexpr u32 kHiddenXors = 8;

QUINTET_INLINE Words broadcast(const void* from) {
  return Words(_mm256_broadcastsi128_si256(load_label(from)));
}

QUINTET_INLINE Words load_lanes(const u8* const* from, size_t offset = 0) {
  return Words(_mm256_set_m128i(load_label(from[1] + offset), load_label(from[0] + offset)));
}

QUINTET_INLINE void store_lanes(u8* const* to, Words x, size_t offset = 0) {
  store_label(to[0] + offset, _mm256_castsi256_si128(Native(x)));
  store_label(to[1] + offset, _mm256_extracti128_si256(Native(x), 1));
}

#include "jit/netlist/x64_half_gates.inl.h"

}  // namespace vaes_256
QUINTET_END_INSTRUCTION_SET()

#undef QUINTET_SIMD
#undef QUINTET_AES
#define QUINTET_SIMD(name) _mm512_##name
#define QUINTET_AES(name) _mm512_##name##_epi128

QUINTET_BEGIN_INSTRUCTION_SET("avx512f,avx512vl,avx512dq,avx512bw,aes,vaes")
namespace vaes_512 {

using Words = u32 __attribute__((vector_size(64)));
using Native = __m512i;
constexpr u32 kLanes = 4;
constexpr u32 kGarblingGroups = 2, kEvaluatingGroups = 3;
constexpr u32 kHiddenXors = 16;

// The masked forms, because the plain ones trip a warning in GCC 12's own headers.
QUINTET_INLINE Words broadcast(const void* from) {
  return Words(_mm512_maskz_broadcast_i32x4(0xFFFF, load_label(from)));
}

QUINTET_INLINE Words load_lanes(const u8* const* from, size_t offset = 0) {
  Native x = _mm512_castsi128_si512(load_label(from[0] + offset));
  x = _mm512_inserti32x4(x, load_label(from[1] + offset), 1);
  x = _mm512_inserti32x4(x, load_label(from[2] + offset), 2);
  return Words(_mm512_inserti32x4(x, load_label(from[3] + offset), 3));
}

QUINTET_INLINE void store_lanes(u8* const* to, Words x, size_t offset = 0) {
  store_unaligned(to[0] + offset, __builtin_shufflevector(x, x, 0, 1, 2, 3));
  store_unaligned(to[1] + offset, __builtin_shufflevector(x, x, 4, 5, 6, 7));
  store_unaligned(to[2] + offset, __builtin_shufflevector(x, x, 8, 9, 10, 11));
  store_unaligned(to[3] + offset, __builtin_shufflevector(x, x, 12, 13, 14, 15));
}

#include "jit/netlist/x64_half_gates.inl.h"

}  // namespace vaes_512
QUINTET_END_INSTRUCTION_SET()

#undef QUINTET_SIMD
#undef QUINTET_AES

}  // namespace

LabelKernels hardware_kernels(Cpu cpu) {
  if (cpu.level == Cpu::Level::Baseline) return aes_ni::kKernels;
  if (!cpu.vaes) return aes_ni_avx::kKernels;
  return cpu.level == Cpu::Level::Avx2 ? vaes_256::kKernels : vaes_512::kKernels;
}

}  // namespace quintet::jit::netlist::labels
// NOLINTEND(readability-duplicate-include)

#endif
