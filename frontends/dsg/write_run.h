#pragma once

#include "frontends/dsg/regions.h"

// Real specs are mostly long runs of WRITE and WRITE_ARRAY with constant data, each executed once.
// Lowering those one by one would cost far more than doing them, so a run is a single step that
// copies straight from the file.
namespace quintet::dsg {

struct WriteRun {
  u32 commands = 0;
  u32 next = 0;
};

// The run that starts at `at`, cut at `most` commands and at a size that stays in the cache
// between being measured and being copied.
WriteRun measure_run(const Code& code, u32 at, u32 most);

// Performs `commands` writes. On a Fault, `progress` says which of them did not fit.
void perform_run(const Code& code, Regions& regions, u32 slot, u32 commands, WriteRun& progress);

}  // namespace quintet::dsg
