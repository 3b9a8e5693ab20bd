#include "jit/netlist/prepare.h"

#include "garble/label_domain.h"
#include "jit/netlist/kernels.h"
#include "jit/netlist/slice_code.h"

namespace quintet::jit {
namespace netlist {
namespace {

template <typename T>
u8* address_of(T* items) {
  return reinterpret_cast<u8*>(items);
}

Frame make_frame(uop::BitSlices& domain, const Schedule& schedule) {
  uop::BitSlices::Slice* const scratch = domain.scratch(schedule.cells);
  scratch[Schedule::kOneCell].words.fill(~u64{0});
  return {.slots = address_of(domain.slots()), .scratch = address_of(scratch)};
}

Frame make_frame(garble::LabelDomain& domain, const Schedule& schedule) {
  garble::Block* const scratch = domain.scratch(schedule.cells);
  std::fill_n(scratch + Schedule::kOneCell * domain.stride(), domain.stride(), domain.delta());
  const u64 first_and = domain.and_gates();
  return {.slots = address_of(domain.slots()),
          .scratch = address_of(scratch),
          .tables = domain.next_tables(schedule.tables),
          .first_and = first_and,
          .hash_key = domain.hash_key(),
          .delta = &domain.delta(),
          .stride = domain.stride(),
          .runs = domain.lanes()};
}

template <typename Domain>
class ScheduledNetlist final : public uop::PreparedNetlist {
 public:
  ScheduledNetlist(const uop::Netlist& netlist, uop::SecretDomain& domain, Kernel kernel)
      : domain_(static_cast<Domain&>(domain)),
        kernel_(kernel),
        schedule_(make_schedule(netlist, kernel.shape)) {}

  void run(std::span<const u32> anchors) override {
    Frame frame = make_frame(domain_, schedule_);
    frame.anchors = anchors.data();
    kernel_.run(schedule_, frame);
  }

  size_t footprint() const override { return schedule_.footprint(); }

 private:
  Domain& domain_;
  Kernel kernel_;
  Schedule schedule_;
};

}  // namespace
}  // namespace netlist

std::unique_ptr<uop::PreparedNetlist> prepare(const uop::Netlist& gates, uop::SecretDomain& domain,
                                              const Target& target, CodeCache& cache,
                                              std::string_view name) {
  using namespace netlist;
  const Cpu cpu = target.cpu;
  if (gates.nodes.size() > kMostNodes) return nullptr;
  const auto schedule_labels = [&](Kernel (*kernel_for)(Cpu, u32)) {
    const Kernel kernel = kernel_for(cpu, static_cast<garble::LabelDomain&>(domain).stride());
    return std::make_unique<ScheduledNetlist<garble::LabelDomain>>(gates, domain, kernel);
  };
  switch (domain.kind()) {
    case uop::SecretDomain::Kind::BitSlices:
      if (auto code =
              compile_slices(gates, static_cast<uop::BitSlices&>(domain), target, cache, name))
        return code;
      return std::make_unique<ScheduledNetlist<uop::BitSlices>>(gates, domain,
                                                                bit_slice_kernel(cpu));
    case uop::SecretDomain::Kind::Garbler: return schedule_labels(garbling_kernel);
    case uop::SecretDomain::Kind::Evaluator: return schedule_labels(evaluating_kernel);
    case uop::SecretDomain::Kind::Other: break;
  }
  return nullptr;
}

}  // namespace quintet::jit
