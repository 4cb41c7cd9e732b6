// Compiled once for each instruction set and precision, with KERNELS as the name and ENTRY_BYTES as 8 or 4.
#include "pass.h"

static void run(const Step *step, const Arguments *arguments, size_t first_task, size_t end_task, char *scratch) {
  if (step->is_pass) run_pass(&step->pass, arguments, first_task, end_task, scratch);
  else run_sweep(&step->sweep, arguments, first_task, end_task, scratch);
}

static double spin(size_t rounds) {
  static volatile real opaque = 1;
  vec sums[BLOCK_ROWS * ROW_VECTORS], factor = splat(opaque), term = splat(opaque), total = {0};
  UNROLLED for (int k = 0; k < BLOCK_ROWS * ROW_VECTORS; k++) sums[k] = splat(opaque);
  for (size_t round = 0; round < rounds; round++) {
    UNROLLED for (int k = 0; k < BLOCK_ROWS * ROW_VECTORS; k++) sums[k] = sums[k] * factor + term;
  }
  UNROLLED for (int k = 0; k < BLOCK_ROWS * ROW_VECTORS; k++) total += sums[k];
  return total[0] > 0 ? 2.0 * BLOCK_ROWS * LANES * (double)rounds : 0;
}

const Kernels KERNELS = {ENTRY_BYTES, LANES, BLOCK_ROWS, run, spin};
