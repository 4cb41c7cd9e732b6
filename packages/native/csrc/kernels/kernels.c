// Compiled once for each instruction set and precision, with KERNELS as the name and ENTRY_BYTES as 8 or 4.
#include "pass.h"

static void run(const Step *step, const Arguments *arguments, size_t first_task, size_t end_task, char *scratch) {
  if (step->is_pass) run_pass(&step->pass, arguments, first_task, end_task, scratch);
  else run_sweep(&step->sweep, arguments, first_task, end_task, scratch);
}

const Kernels KERNELS = {ENTRY_BYTES, LANES, BLOCK_ROWS, run};
