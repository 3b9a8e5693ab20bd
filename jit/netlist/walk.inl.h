// Walks a schedule. Needs `Cell`, which has ^. `Ands::run` computes the ANDs of a step, and
// returns how far it got with the early XORs.

QUINTET_INLINE Cell& cell_at(u8* scratch, u32 offset) {
  return *reinterpret_cast<Cell*>(scratch + offset);
}

// A slot or a cell is `kParts` values of the type `Part`.
template <typename Part, size_t kParts>
QUINTET_INLINE Part* first_slot(const Schedule::SlotRange& range, const Frame& frame) {
  const u32 slot = frame.anchors[range.first.anchor] + range.first.offset;
  return reinterpret_cast<Part*>(frame.slots) + slot * kParts;
}

template <typename Part, size_t kParts>
QUINTET_INLINE void load_cells(const Schedule& schedule, const Frame& frame) {
  Part* cell = reinterpret_cast<Part*>(frame.scratch) + Schedule::kFirstLoadedCell * kParts;
  for (const Schedule::SlotRange& range : schedule.loads) {
    const Part* slot = first_slot<Part, kParts>(range, frame);
    QUINTET_PRAGMA(GCC unroll 4)
    for (const Part* const end = slot + range.count * kParts; slot != end; ++slot) *cell++ = *slot;
  }
}

template <typename Part, size_t kParts>
QUINTET_INLINE void store_cells(const Schedule& schedule, const Frame& frame) {
  const u8* const scratch = frame.scratch;
  const u32* stored = schedule.stored_cells.data();
  for (const Schedule::SlotRange& range : schedule.stores) {
    Part* slot = first_slot<Part, kParts>(range, frame);
    QUINTET_PRAGMA(GCC unroll 4)
    for (const u32* const end = stored + range.count; stored != end; ++stored) {
      const auto* const cell = reinterpret_cast<const Part*>(scratch + *stored);
      QUINTET_UNROLL
      for (size_t i = 0; i < kParts; ++i) *slot++ = cell[i];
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
  load_cells<Cell, 1>(schedule, frame);
  XorQueue xors{frame.scratch, schedule.xors.data(), schedule.xors.data()};
  const Schedule::And* ands = schedule.ands.data();
  for (const Schedule::Step step : schedule.steps) {
    xors.end += step.xors;
    while (xors.next != xors.end) xors.run_one();
    xors.next = Ands::run(ands, step.groups, frame, xors.next, xors.end + step.early);
    ands += step.groups * Ands::kShape.lanes;
  }
  store_cells<Cell, 1>(schedule, frame);
}

template <typename Ands>
constexpr Kernel kKernel{Ands::kShape, walk<Ands>};
