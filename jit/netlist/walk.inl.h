// Walks a schedule. Needs `Cell`, which has ^. `Ands::run` computes the ANDs of a step.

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

template <typename Ands>
void walk(const Schedule& schedule, const Frame& frame) {
  move_all<true>(schedule.loads, frame);
  u8* const scratch = frame.scratch;
  const Schedule::Xor* gate = schedule.xors.data();
  const Schedule::And* ands = schedule.ands.data();
  for (const Schedule::Step step : schedule.steps) {
    for (const auto* const end = gate + step.xors; gate != end; ++gate) {
      cell_at(scratch, gate->out) =
          cell_at(scratch, gate->a) ^ cell_at(scratch, gate->b) ^ cell_at(scratch, gate->c);
    }
    Ands::run(ands, step.groups, frame);
    ands += step.groups * Ands::kShape.lanes;
  }
  move_all<false>(schedule.stores, frame);
}

template <typename Ands>
constexpr Kernel kKernel{Ands::kShape, walk<Ands>};
