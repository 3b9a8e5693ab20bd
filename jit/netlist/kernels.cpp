#include "jit/netlist/kernels.h"

#include "jit/netlist/label_kernels.h"
#include "uop/bit_slices.h"

// NOLINTBEGIN(readability-duplicate-include): once for each instruction set
namespace quintet::jit::netlist {
namespace {

namespace baseline {  // SSE2 or NEON
constexpr size_t kVectorBytes = 16;
#include "jit/netlist/slices.inl.h"
}  // namespace baseline

#if defined(__x86_64__)
QUINTET_BEGIN_INSTRUCTION_SET("avx2")
namespace avx2 {
constexpr size_t kVectorBytes = 32;
#include "jit/netlist/slices.inl.h"
}  // namespace avx2
QUINTET_END_INSTRUCTION_SET()

QUINTET_BEGIN_INSTRUCTION_SET("avx512f")
namespace avx512 {
constexpr size_t kVectorBytes = 64;
#include "jit/netlist/slices.inl.h"
}  // namespace avx512
QUINTET_END_INSTRUCTION_SET()
#endif

labels::LabelKernels label_kernels(Cpu cpu) {
  return cpu.aes ? labels::hardware_kernels(cpu) : labels::portable_kernels();
}

Kernel for_stride(const labels::RoleKernels& kernels, u32 stride) {
  if (stride == 1) return kernels.one_run;
  Kernel kernel = kernels.many_runs;
  kernel.shape.cell_bytes = stride * sizeof(garble::Block);
  return kernel;
}

}  // namespace

Kernel garbling_kernel(Cpu cpu, u32 stride) {
  return for_stride(label_kernels(cpu).garbling, stride);
}

Kernel evaluating_kernel(Cpu cpu, u32 stride) {
  return for_stride(label_kernels(cpu).evaluating, stride);
}

Kernel bit_slice_kernel([[maybe_unused]] Cpu cpu) {
#if defined(__x86_64__)
  if (cpu.level == Cpu::Level::Avx512) return avx512::kKernel<avx512::Ands>;
  if (cpu.level == Cpu::Level::Avx2) return avx2::kKernel<avx2::Ands>;
#endif
  return baseline::kKernel<baseline::Ands>;
}

}  // namespace quintet::jit::netlist
// NOLINTEND(readability-duplicate-include)
