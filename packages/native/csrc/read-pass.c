#include "reader.h"

// The entries that a tile takes in a region, with `length` points on the stage's axis.
static size_t tile_size(Reader *reader, const Pass *pass, const Stage *stage, size_t length) {
  size_t rows = times(reader, times(reader, stage->outer, length), stage->inner);
  size_t size = times(reader, rows, times(reader, pass->panels, pass->lanes));
  require(reader, size <= pass->region_size);
  return size;
}

// The offset of `count` entries in the plan's own memory.
static size_t read_values(Reader *reader, size_t count) {
  size_t offset = read_count(reader);
  require(reader, offset + count <= reader->plan->extents[reader->plan->array_count].length);
  return offset;
}

static Mirror read_mirror(Reader *reader) {
  size_t code = read_between(reader, 0, 2);
  return (Mirror){.present = code > 0, .fixed = code == 2};
}

static void read_transfer(Reader *reader, const Pass *pass, Stage *stage) {
  const Plan *plan = reader->plan;
  stage->mirror = read_mirror(reader);
  stage->array = read_index(reader, plan->array_count);
  stage->prefetched = read_flag(reader);
  size_t size = times(reader, times(reader, pass->outer, stage->length), pass->inner);
  if (reader->failed) return;
  Extent extent = plan->extents[stage->array];
  require(reader, size <= extent.length && extent.entry_bytes == plan->kernels->entry_bytes);
}

static void read_product(Reader *reader, Pass *pass, Stage *stage) {
  size_t block_rows = reader->plan->kernels->block_rows;
  stage->new_length = read_length(reader);
  tile_size(reader, pass, stage, stage->new_length);
  stage->run = read_length(reader);
  stage->blocks = read_list(reader, &stage->block_count, sizeof(Block));
  for (size_t k = 0; k < stage->block_count; k++) {
    Block *block = &stage->blocks[k];
    block->from = read_index(reader, pass->region_count);
    block->to = read_index(reader, pass->region_count);
    block->has_start = read_flag(reader);
    block->start = read_index(reader, pass->region_count);
    block->first_column = read_index(reader, stage->length);
    block->depth = read_between(reader, 0, stage->length - block->first_column);
    block->first_row = read_index(reader, stage->new_length);
    block->rows = read_between(reader, 1, smaller(block_rows, stage->new_length - block->first_row));
    block->values = read_values(reader, times(reader, block->depth, block_rows));
  }
  pass->blocks_per_panel += times(reader, stage->block_count, times(reader, stage->outer, stage->inner));
  require(reader, pass->blocks_per_panel <= COUNT_LIMIT);
}

static void read_axes(Reader *reader, Stage *stage) {
  stage->axes = read_list(reader, &stage->axis_count, sizeof(AxisValues));
  for (size_t k = 0; k < stage->axis_count; k++) {
    stage->axes[k].length = read_length(reader);
    stage->axes[k].values = read_values(reader, stage->axes[k].length);
  }
}

static void read_spectrum(Reader *reader, Stage *stage) {
  stage->row_values = read_values(reader, stage->length);
  read_axes(reader, stage);
}

static void read_lines(Reader *reader, Pass *pass, Stage *stage) {
  const Kernels *kernels = reader->plan->kernels;
  require(reader, pass->lanes == kernels->lanes && reader->plan->scalar_count >= 3);
  read_axes(reader, stage);
  stage->spare = read_index(reader, pass->region_count);
  stage->cells = read_list(reader, &stage->cell_count, sizeof(Cell));
  size_t rows = 0, longest = 0;
  for (Cell *cell = stage->cells; cell < stage->cells + stage->cell_count && !reader->failed; cell++) {
    cell->modes = read_index(reader, stage->length - rows);
    size_t packed = times(reader, round_up(cell->modes, kernels->block_rows), cell->modes);
    cell->values = read_values(reader, JOINT_VALUES + MODE_VALUES * cell->modes + 2 * packed);
    rows += 1 + cell->modes;
    if (cell->modes > longest) longest = cell->modes;
  }
  size_t spare_rows = JOINT_ROWS * (stage->cell_count + 1) + longest;
  require(reader, rows == stage->length && times(reader, spare_rows, pass->lanes) <= pass->region_size);
  pass->blocks_per_panel += 4 * stage->cell_count;
  require(reader, pass->blocks_per_panel <= COUNT_LIMIT);
}

static void read_stage(Reader *reader, Pass *pass, Stage *stage, const Extent *regions) {
  stage->kind = (StageKind)read_index(reader, STAGE_COUNT);
  bool along_axis = stage->kind == STAGE_BUTTERFLY || stage->kind == STAGE_PRODUCT;
  stage->outer = along_axis ? read_length(reader) : 1;
  stage->length = read_length(reader);
  stage->inner = along_axis ? read_length(reader) : 1;
  size_t size = tile_size(reader, pass, stage, stage->length);
  if (stage->kind == STAGE_PRODUCT) read_product(reader, pass, stage);
  else if (stage->kind == STAGE_PROGRAM) read_program(reader, &stage->program, size, regions, pass->region_count);
  else {
    stage->region = read_index(reader, pass->region_count);
    if (stage->kind == STAGE_BUTTERFLY) stage->mirror = read_mirror(reader);
    else if (stage->kind == STAGE_SPECTRUM) read_spectrum(reader, stage);
    else if (stage->kind == STAGE_LINES) read_lines(reader, pass, stage);
    else read_transfer(reader, pass, stage);
  }
}

void read_pass(Reader *reader, Step *step) {
  Pass *pass = &step->pass;
  const Kernels *kernels = reader->plan->kernels;
  pass->outer = read_length(reader);
  pass->inner = read_length(reader);
  pass->lanes = read_length(reader);
  require(reader, pass->lanes == 1 || pass->lanes == kernels->lanes);
  pass->panels = read_length(reader);
  pass->region_count = read_between(reader, 1, MOST_REGIONS);
  pass->region_size = read_length(reader);
  require(reader, pass->region_size % PADDING == 0);
  Extent regions[MOST_REGIONS];
  for (size_t k = 0; k < pass->region_count; k++) regions[k] = (Extent){kernels->entry_bytes, pass->region_size};

  size_t program_bytes = 0;
  pass->stages = read_list(reader, &pass->stage_count, sizeof(Stage));
  for (size_t k = 0; k < pass->stage_count; k++) {
    read_stage(reader, pass, &pass->stages[k], regions);
    if (pass->stages[k].program.scratch_bytes > program_bytes) program_bytes = pass->stages[k].program.scratch_bytes;
  }
  size_t tile_lines = times(reader, pass->panels, pass->lanes);
  step->tasks = (times(reader, pass->outer, pass->inner) + tile_lines - 1) / tile_lines;
  step->scratch_bytes = times(reader, pass->region_size, pass->region_count * kernels->entry_bytes) + program_bytes;
}
