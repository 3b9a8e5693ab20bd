#include "garble/portable_aes.h"
#include "jit/netlist/label_kernels.h"

namespace quintet::jit::netlist::labels {
namespace {
namespace portable {

using namespace single;
constexpr u32 kGarblingGroups = 2, kEvaluatingGroups = 4;
constexpr u32 kHiddenXors = 0;

#include "jit/netlist/lanes.inl.h"

template <size_t kGroups, size_t kEach>
void compress(const Words (&keys)[kGroups], Words (&x)[kGroups][kEach], XorQueue& /*xors*/) {
  using garble::Block;
  for (size_t first = 0; first < kGroups * kEach; first += garble::kPortableAesBlocks) {
    const size_t end = std::min(first + garble::kPortableAesBlocks, kGroups * kEach);
    garble::PortableAesBatch batch_keys, batch;
    for (size_t i = first; i < end; ++i) {
      batch_keys[i - first] = Block{Block::Halves(keys[i / kEach])} ^ Block::of(i % 2);
      batch[i - first] = Block{Block::Halves(x[i / kEach][i % kEach])};
    }
    garble::portable_aes(batch_keys, batch);
    for (size_t i = first; i < end; ++i) x[i / kEach][i % kEach] ^= Words(batch[i - first].halves);
  }
}

#include "jit/netlist/half_gates.inl.h"

}  // namespace portable
}  // namespace

LabelKernels portable_kernels() { return portable::kKernels; }

}  // namespace quintet::jit::netlist::labels
