// Takes tiles through the stages of a pass.
#pragma once
#include "lines.h"
#include "product.h"
#include "program.h"
#include "transfer.h"

// The part of λ that belongs to each of `count` lines from `line` on, which the axes number in C order.
static void line_spectrum(const Stage *stage, const real *values, size_t line, size_t count, real *result) {
  AxisValues last = stage->axis_count ? stage->axes[stage->axis_count - 1] : (AxisValues){1, 0};
  for (size_t lane = 0; lane < count;) {
    size_t index = (line + lane) % last.length, rest = (line + lane) / last.length;
    double sum = 0;
    for (size_t k = stage->axis_count; k > 1; k--) {
      AxisValues axis = stage->axes[k - 2];
      sum += values[axis.values + rest % axis.length];
      rest /= axis.length;
    }
    for (; lane < count && index < last.length; lane++, index++) {
      result[lane] = (real)(stage->axis_count ? sum + values[last.values + index] : 0);
    }
  }
}

static void fill_spectrum(const Pass *pass, const Stage *stage, const real *values, real *panel, size_t line) {
  real of_lines[LANES];
  line_spectrum(stage, values, line, pass->lanes, of_lines);
  const real *of_rows = values + stage->row_values;
  for (size_t row = 0; row < stage->length; row++) {
    if (pass->lanes == 1) panel[row] = of_lines[0] + of_rows[row];
    else UNROLLED for (int i = 0; i < LANES; i += WIDTH) store(panel + row * LANES + i, load(of_lines + i) + of_rows[row]);
  }
}

static void run_tile(const Pass *pass, const Arguments *arguments, size_t line, size_t count, char *const *regions, Prefetcher *prefetcher) {
  size_t lanes = pass->lanes, panels = (count + lanes - 1) / lanes;
  const real *values = (const real *)arguments->values;
  char *program_scratch = regions[pass->region_count];
  for (const Stage *stage = pass->stages; stage < pass->stages + pass->stage_count; stage++) {
    size_t stride = stage->inner * lanes, slab = stage->length * stride;
    real *region = (real *)regions[stage->region];
    switch (stage->kind) {
      case STAGE_GATHER:
      case STAGE_SCATTER:
        for (size_t p = 0; p < panels; p++) {
          real *array = (real *)arguments->arrays[stage->array];
          transfer_panel(pass, stage, array, region + p * slab, line + p * lanes, smaller(lanes, count - p * lanes));
        }
        break;
      case STAGE_BUTTERFLY:
        for (real *rows = region; rows < region + panels * stage->outer * slab; rows += slab) {
          move_any_rows(rows, stride, rows, stride, stage->length, stride, stage->mirror);
        }
        break;
      case STAGE_PRODUCT: multiply_tile(pass, stage, regions, values, panels, prefetcher); break;
      case STAGE_SPECTRUM:
        for (size_t p = 0; p < panels; p++) fill_spectrum(pass, stage, values, region + p * slab, line + p * lanes);
        break;
      case STAGE_PROGRAM:
        start_program(&stage->program, arguments->scalars, program_scratch);
        run_program(&stage->program, regions, 0, panels * slab, program_scratch, NULL);
        break;
      case STAGE_LINES:
        for (size_t p = 0; p < panels; p++) {
          real of_lines[LANES];
          line_spectrum(stage, values, line + p * lanes, LANES, of_lines);
          solve_lines(stage, values, of_lines, arguments->scalars, region + p * slab, (real *)regions[stage->spare], prefetcher);
        }
        break;
      case STAGE_COUNT: break;
    }
  }
}

static void run_pass(const Pass *pass, const Arguments *arguments, size_t first_task, size_t end_task, char *scratch) {
  // The scratch memory of the programs follows the last region.
  char *regions[MOST_REGIONS + 1];
  for (size_t k = 0; k <= pass->region_count; k++) regions[k] = scratch + k * pass->region_size * ENTRY_BYTES;
  size_t lines = pass->outer * pass->inner, tile_lines = pass->panels * pass->lanes;
  for (size_t task = first_task; task < end_task; task++) {
    size_t line = task * tile_lines, next_line = line + tile_lines;
    Prefetcher prefetcher;
    prefetcher.count = 0;
    if (task + 1 < end_task) plan_prefetch(&prefetcher, pass, arguments->arrays, next_line, smaller(tile_lines, lines - next_line));
    run_tile(pass, arguments, line, smaller(tile_lines, lines - line), regions, &prefetcher);
  }
}
