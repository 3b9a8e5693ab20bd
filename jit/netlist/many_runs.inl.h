// Walks a schedule for several runs at once. Each slot and cell holds a label for every run, so
// each AND of the schedule is that many independent ones, and even a single chain fills the AES
// pipeline. Needs HalfGates.

using garble::LabelDomain;

// What an XOR takes at a time: a vector of labels, but no more than the narrowest cell has.
using CellPart = u32 __attribute__((vector_size(std::min(kLanes, 2U) * sizeof(Cell)), may_alias,
                                    aligned(sizeof(Cell))));

template <u32 kStride>
struct WideCell {
  static constexpr size_t kParts = kStride * sizeof(Cell) / sizeof(CellPart);

  QUINTET_INLINE static CellPart* at(u8* base, size_t offset) {
    return reinterpret_cast<CellPart*>(base + offset);
  }

  template <bool kIntoCells>
  QUINTET_INLINE static void move_all(const Schedule::Moves& list, const Frame& frame) {
    const Schedule::Move* move = list.moves.data();
    for (const Schedule::MoveRun run : list.runs) {
      const u32 anchor = frame.anchors[run.anchor];
      for (const auto* const end = move + run.count; move != end; ++move) {
        CellPart* const slot =
            at(frame.slots, size_t{anchor + move->offset} * kStride * sizeof(Cell));
        CellPart* const cell = at(frame.scratch, move->cell);
        QUINTET_UNROLL
        for (size_t i = 0; i < kParts; ++i)
          (kIntoCells ? cell : slot)[i] = (kIntoCells ? slot : cell)[i];
      }
    }
  }

  QUINTET_INLINE static void run_xors(u8* scratch, const Xor* gate, u32 count) {
    for (const Xor* const end = gate + count; gate != end; ++gate) {
      const CellPart* const a = at(scratch, gate->a);
      const CellPart* const b = at(scratch, gate->b);
      const CellPart* const c = at(scratch, gate->c);
      CellPart* const out = at(scratch, gate->out);
      QUINTET_UNROLL
      for (size_t i = 0; i < kParts; ++i) out[i] = a[i] ^ b[i] ^ c[i];
    }
  }
};

constexpr u32 kWideAndsInStep = 6;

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
  WideCell<kStride>::template move_all<true>(schedule.loads, frame);
  const Xor* xors = schedule.xors.data();
  const And* ands = schedule.ands.data();
  for (const Schedule::Step step : schedule.steps) {
    WideCell<kStride>::run_xors(frame.scratch, xors, step.xors);
    run_wide_ands<Role>(ands, step.groups, frame);
    xors += step.xors;
    ands += step.groups;
  }
  WideCell<kStride>::template move_all<false>(schedule.stores, frame);
}

// The caller sets the size of a cell.
template <typename Role>
constexpr Kernel kManyRunsKernel{{0, 1, kWideAndsInStep, 0, Role::kInverts}, walk_many_runs<Role>};
