// Walks a schedule for several runs at once. Each slot and cell holds a label for every run, so
// each AND of the schedule is that many independent ones, and even a single chain fills the AES
// pipeline. Needs HalfGates.

using garble::LabelDomain;

// What an XOR takes at a time: a vector of labels, but no more than the narrowest cell has.
using CellPart = u32 __attribute__((vector_size(std::min(kLanes, 2U) * sizeof(Cell))));

template <size_t kParts>
QUINTET_INLINE void run_wide_xors(u8* scratch, const Xor* gate, u32 count) {
  const auto parts_at = [scratch](u32 offset) {
    return reinterpret_cast<CellPart*>(scratch + offset);
  };
  for (const Xor* const end = gate + count; gate != end; ++gate) {
    const CellPart *const a = parts_at(gate->a), *const b = parts_at(gate->b),
                          *const c = parts_at(gate->c);
    CellPart* const out = parts_at(gate->out);
    QUINTET_UNROLL
    for (size_t i = 0; i < kParts; ++i) out[i] = a[i] ^ b[i] ^ c[i];
  }
}

inline constexpr u32 kWideAndsInStep = 6;

// Spells out a step's ANDs run by run, and hands them to the kernel for a single run.
template <typename Role>
QUINTET_INLINE void run_wide_ands(const And* ands, u32 count, const Frame& frame) {
  constexpr Cell kNextRun = {1U << And::kTableShift, sizeof(Cell), sizeof(Cell), sizeof(Cell)};
  constexpr u32 kFlags = And::kInvertA | And::kInvertB;
  And each_run[kWideAndsInStep * LabelDomain::kMostLanes + kLanes];
  u32 filled = 0;
  for (const And& gate : std::span(ands, count)) {
    const u32 first_tag = (gate.tag & ~kFlags) * frame.runs | (gate.tag & kFlags);
    Cell record = {first_tag, gate.a, gate.b, gate.out};
    for (u32 run = 0; run < frame.runs; ++run, record += kNextRun) {
      __builtin_memcpy(&each_run[filled++], &record, sizeof record);
    }
  }
  for (; filled % kLanes != 0; ++filled) each_run[filled] = each_run[filled - 1];
  HalfGates<Role>::run(each_run, filled / kLanes, frame, nullptr, nullptr);
}

template <typename Role, u32 kStride = LabelDomain::kMostLanes>
void walk_many_runs(const Schedule& schedule, const Frame& frame) {
  if constexpr (kStride > 2) {
    if (frame.stride < kStride) return walk_many_runs<Role, kStride / 2>(schedule, frame);
  }
  constexpr size_t kParts = kStride * sizeof(Cell) / sizeof(CellPart);
  load_cells<CellPart, kParts>(schedule, frame);
  const Xor* xors = schedule.xors.data();
  const And* ands = schedule.ands.data();
  for (const Schedule::Step step : schedule.steps) {
    run_wide_xors<kParts>(frame.scratch, xors, step.xors);
    run_wide_ands<Role>(ands, step.groups, frame);
    xors += step.xors;
    ands += step.groups;
  }
  store_cells<CellPart, kParts>(schedule, frame);
}

// The caller sets the size of a cell.
template <typename Role>
constexpr Kernel kManyRunsKernel{{0, 1, kWideAndsInStep, 0, Role::kInverts}, walk_many_runs<Role>};
