#pragma once

#include <string_view>

#include "support/types.h"

namespace quintet::jit {

// Every optimisation of scalar and vector code. Each can be switched off alone, which is how its
// golden test shows that it is what makes the code good.
// clang-format off
#define QUINTET_OPTIMISATIONS(X)                                                                   \
  X(Inlining,             inlining)               /* a copy of a callee for each call */           \
  X(InlineCaches,         inline_caches)          /* a computed jump tests its known targets */    \
  X(SharedDispatch,       shared_dispatch)        /* threaded handlers share one such jump */      \
  X(Linking,              linking)                /* an exit jumps to other compiled code */       \
  X(ConstantMemory,       constant_memory)        /* what nothing writes is built in */            \
  X(CellPromotion,        cell_promotion)         /* cells stay in registers round a loop */       \
  X(EarlyStores,          early_stores)           /* and leave them after their last use */        \
  X(LoadForwarding,       load_forwarding)        /* a load reuses a recent load or store */       \
  X(CheckHoisting,        check_hoisting)         /* an invariant check precedes its loop */       \
  X(CheckMerging,         check_merging)          /* two bounds on one index become one */         \
  X(FrameChecks,          frame_checks)           /* nearby accesses share a range check */        \
  X(OneSidedChecks,       one_sided_checks)       /* a stepped index is checked at one end */      \
  X(UnmaskedPointers,     unmasked_pointers)      /* a stepped u24 is assumed not to wrap */       \
  X(SharedClaims,         shared_claims)          /* writes to a buffer share a check */           \
  X(LazyNans,             lazy_nans)              /* NaNs are made canonical only when seen */     \
  X(SmallFloats,          small_floats)           /* a converted float is assumed in range */      \
  X(VectorForms,          vector_forms)           /* lanes are worked on in host vectors */        \
  X(InlineCopies,         inline_copies)          /* short fills and copies are written out */     \
  X(Algebra,              algebra)                /* identities with a constant operand */         \
  X(DivisionByConstant,   division_by_constant)   /* becomes a multiplication */                   \
  X(ValueNumbering,       value_numbering)        /* a value is computed once */                   \
  X(CodeMotion,           code_motion)            /* and outside loops that it ignores */          \
  X(DeadCode,             dead_code)              /* unused values are removed */                  \
  X(IfConversion,         if_conversion)          /* short branches become selects */              \
  X(CountedLoops,         counted_loops)          /* most trips run with no check at all */        \
  X(Unrolling,            unrolling)              /* several of those at a time */                 \
  X(Vectorisation,        vectorisation)          /* or side by side in vectors */                 \
  X(BlockLayout,          block_layout)           /* cold blocks are moved away */
// clang-format on

enum class Optimisation : u8 {
#define QUINTET_ROW(name, spelling) name,
  QUINTET_OPTIMISATIONS(QUINTET_ROW)
#undef QUINTET_ROW
};

inline constexpr std::string_view kOptimisationNames[] = {
#define QUINTET_ROW(name, spelling) #spelling,
    QUINTET_OPTIMISATIONS(QUINTET_ROW)
#undef QUINTET_ROW
};

struct Optimisations {
  bool has(Optimisation one) const { return (disabled >> static_cast<unsigned>(one) & 1) == 0; }
  void disable(Optimisation one) { disabled |= u32{1} << static_cast<unsigned>(one); }

  u32 disabled = 0;  // a bit each
};

}  // namespace quintet::jit
