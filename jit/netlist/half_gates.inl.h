// Half-gates, `kLanes` to a vector and several vectors at a time. Needs the lanes,
// load_lanes(), store_lanes(), compress(), and how many groups of each role to keep in flight.
// garble/gate_loop.cpp has the same sums in plain form.

template <u32 And::*kField>
QUINTET_INLINE Words gather(const u8* scratch, const And* group) {
  const u8* from[kLanes];
  QUINTET_UNROLL
  for (u32 i = 0; i < kLanes; ++i) from[i] = scratch + group[i].*kField;
  return load_lanes(from);
}

QUINTET_INLINE void scatter_results(u8* scratch, const And* group, Words results) {
  u8* to[kLanes];
  QUINTET_UNROLL
  for (u32 i = 0; i < kLanes; ++i) to[i] = scratch + group[i].out;
  store_lanes(to, results);
}

QUINTET_INLINE void locate_tables(u8* (&where)[kLanes], u8* tables, const And* group) {
  static_assert(garble::kTableBytes == 1 << And::kTableShift);
  QUINTET_UNROLL
  for (u32 i = 0; i < kLanes; ++i) where[i] = tables + (group[i].tag & -garble::kTableBytes);
}

QUINTET_INLINE Words load_records(const And* group) {
  Words records;
  __builtin_memcpy(&records, group, sizeof records);
  return records;
}

// The key of each gate's first half.
QUINTET_INLINE Words first_half_keys(const And* group, const Frame& frame) {
  const Words twice_number = load_records(group) >> (And::kTableShift - 1);
  const Words tweak = Words(Halves(twice_number & constant<~0U, 0, 0, 0>()) + 2 * frame.first_and);
  return (tweak & constant<~0U, ~0U, 0, 0>()) ^ broadcast(&frame.hash_key);
}

struct Garbling {
  static constexpr bool kInverts = true;
  static constexpr u32 kInFlight = kGarblingGroups;

  template <size_t kGroups>
  QUINTET_INLINE static void run(const And* ands, const Frame& frame, XorQueue& xors) {
    u8* const scratch = frame.scratch;
    u8* const tables = frame.tables;
    const Words delta = broadcast(frame.delta);
    const Words sigma_delta = sigma(delta);
    Words left[kGroups], right[kGroups], keys[kGroups], hashes[kGroups][4];
    QUINTET_UNROLL
    for (size_t g = 0; g < kGroups; ++g) {
      const And* const group = ands + g * kLanes;
      const Words records = load_records(group);
      keys[g] = first_half_keys(group, frame);
      left[g] = gather<&And::a>(scratch, group) ^ (delta & where_set<And::kInvertA>(records));
      right[g] = gather<&And::b>(scratch, group) ^ (delta & where_set<And::kInvertB>(records));
      hashes[g][0] = sigma(left[g]);
      hashes[g][1] = sigma(right[g]);
      hashes[g][2] = hashes[g][0] ^ sigma_delta;
      hashes[g][3] = hashes[g][1] ^ sigma_delta;
    }
    compress(keys, hashes, xors);
    QUINTET_UNROLL
    for (size_t g = 0; g < kGroups; ++g) {
      const And* const group = ands + g * kLanes;
      const Words right_colour = where_set<1>(right[g]);
      const Words garbler_half = hashes[g][0] ^ hashes[g][2] ^ (delta & right_colour);
      const Words evaluator_half = hashes[g][1] ^ hashes[g][3];
      scatter_results(scratch, group,
                      hashes[g][0] ^ hashes[g][1] ^ (evaluator_half & right_colour) ^
                          (garbler_half & where_set<1>(left[g])));
      u8* where[kLanes];
      locate_tables(where, tables, group);
      store_lanes(where, garbler_half);
      store_lanes(where, evaluator_half ^ left[g], sizeof(Cell));
    }
  }
};

struct Evaluating {
  static constexpr bool kInverts = false;
  static constexpr u32 kInFlight = kEvaluatingGroups;

  template <size_t kGroups>
  QUINTET_INLINE static void run(const And* ands, const Frame& frame, XorQueue& xors) {
    u8* const scratch = frame.scratch;
    Words from_tables[kGroups], keys[kGroups], hashes[kGroups][2];
    QUINTET_UNROLL
    for (size_t g = 0; g < kGroups; ++g) {
      const And* const group = ands + g * kLanes;
      const Words left = gather<&And::a>(scratch, group);
      const Words right = gather<&And::b>(scratch, group);
      keys[g] = first_half_keys(group, frame);
      hashes[g][0] = sigma(left);
      hashes[g][1] = sigma(right);
      u8* where[kLanes];
      locate_tables(where, frame.tables, group);
      from_tables[g] = (load_lanes(where) & where_set<1>(left)) ^
                       ((load_lanes(where, sizeof(Cell)) ^ left) & where_set<1>(right));
    }
    compress(keys, hashes, xors);
    QUINTET_UNROLL
    for (size_t g = 0; g < kGroups; ++g) {
      scatter_results(scratch, ands + g * kLanes, hashes[g][0] ^ hashes[g][1] ^ from_tables[g]);
    }
  }
};

// Runs a step with as many groups in flight as fit.
template <typename Role>
struct HalfGates {
  // Short steps leave the most XORs free to hide.
  static constexpr u32 kGroupsInStep = Role::kInFlight * (4 / kLanes);
  static constexpr Shape kShape{sizeof(Cell), kLanes, kGroupsInStep, kHiddenXors, Role::kInverts};

  template <size_t kGroups = Role::kInFlight>
  QUINTET_INLINE static const Xor* run(const And* ands, u32 groups, const Frame& frame,
                                       const Xor* xors, const Xor* end) {
    for (; groups >= kGroups; groups -= kGroups, ands += kGroups * kLanes) {
      xors = in_flight<kGroups>(ands, frame, xors, end);
    }
    if constexpr (kGroups > 1) xors = run<kGroups - 1>(ands, groups, frame, xors, end);
    return xors;
  }

  template <size_t kGroups>
  [[gnu::noinline]] static const Xor* in_flight(const And* ands, const Frame& frame,
                                                const Xor* xors, const Xor* end) {
    XorQueue queue{frame.scratch, xors, end};
    Role::template run<kGroups>(ands, frame, queue);
    return queue.next;
  }
};

#include "jit/netlist/many_runs.inl.h"

inline constexpr LabelKernels kKernels{
    {kKernel<HalfGates<Garbling>>, kManyRunsKernel<Garbling>},
    {kKernel<HalfGates<Evaluating>>, kManyRunsKernel<Evaluating>}};
