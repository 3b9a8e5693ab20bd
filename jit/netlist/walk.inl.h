// Walks a schedule. Needs `Cell`, which has ^. `Ands::run` computes the ANDs of a step, and
// returns how far it got with the early XORs.

QUINTET_INLINE Cell& cell_at(u8* scratch, u32 offset) {
  return *reinterpret_cast<Cell*>(scratch + offset);
}

template <bool kIntoCells>
QUINTET_INLINE void move_all(const Schedule::Moves& list, const Frame& frame) {
  u8* const scratch = frame.scratch;
  Cell* const slots = reinterpret_cast<Cell*>(frame.slots);
  const Schedule::Move* move = list.moves.data();
  for (const Schedule::MoveRun run : list.runs) {
    const u32 anchor = frame.anchors[run.anchor];
    QUINTET_PRAGMA(GCC unroll 4)
    for (const auto* const end = move + run.count; move != end; ++move) {
      Cell& slot = slots[anchor + move->offset];
      Cell& cell = cell_at(scratch, move->cell);
      (kIntoCells ? cell : slot) = kIntoCells ? slot : cell;
    }
  }
}

// The XORs that may run now.
struct XorQueue {
  u8* scratch;
  const Schedule::Xor* next;
  const Schedule::Xor* end;

  QUINTET_INLINE void run_one() {
    const Schedule::Xor& gate = *next++;
    cell_at(scratch, gate.out) =
        cell_at(scratch, gate.a) ^ cell_at(scratch, gate.b) ^ cell_at(scratch, gate.c);
  }

  template <u32 kCount>
  QUINTET_INLINE void run_if_there_are() {
    if (end - next < ptrdiff_t{kCount}) return;
    QUINTET_UNROLL
    for (u32 i = 0; i < kCount; ++i) run_one();
  }
};

template <typename Ands>
void walk(const Schedule& schedule, const Frame& frame) {
  move_all<true>(schedule.loads, frame);
  XorQueue xors{frame.scratch, schedule.xors.data(), schedule.xors.data()};
  const Schedule::And* ands = schedule.ands.data();
  for (const Schedule::Step step : schedule.steps) {
    xors.end += step.xors;
    while (xors.next != xors.end) xors.run_one();
    xors.next = Ands::run(ands, step.groups, frame, xors.next, xors.end + step.early);
    ands += step.groups * Ands::kShape.lanes;
  }
  move_all<false>(schedule.stores, frame);
}

template <typename Ands>
constexpr Kernel kKernel{Ands::kShape, walk<Ands>};
