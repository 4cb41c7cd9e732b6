#include "reader.h"

#define LARGEST_BLOCK 4096

static void read_operand(Reader *reader, Program *program, Operand *operand, size_t size, const Extent *extents, size_t array_count) {
  size_t entry_bytes = reader->plan->kernels->entry_bytes;
  size_t scratch_bytes = program->block * entry_bytes;
  operand->kind = (OperandKind)read_index(reader, OPERAND_COUNT);
  operand->entry_bytes = entry_bytes;
  if (operand->kind == OPERAND_SCALAR) {
    operand->source = read_index(reader, reader->plan->scalar_count + 1);
    scratch_bytes = ALIGNMENT;
  } else if (operand->kind != OPERAND_REGISTER) {
    operand->source = read_index(reader, array_count);
    operand->offset = read_count(reader);
    operand->period = read_count(reader);
    if (reader->failed) return;
    Extent extent = extents[operand->source];
    size_t reach = operand->period;
    if (operand->kind == OPERAND_SPREAD || operand->kind == OPERAND_ROWS) {
      operand->stride = read_length(reader);
      if (operand->kind == OPERAND_ROWS) {
        operand->run = read_length(reader);
        // The last vector that is taken from a row may start at its last entry.
        reach = times(reader, operand->period, operand->run) + ALIGNMENT;
      }
      require(reader, operand->period > 0 && extent.entry_bytes == entry_bytes);
      // The last vector that fills the block may start at its last entry.
      scratch_bytes += ALIGNMENT;
    } else {
      // A periodic stream repeats its start for one more block, so that no block has to wrap around.
      reach = operand->period ? operand->period + program->block : round_up(size, PADDING);
      operand->entry_bytes = extent.entry_bytes;
      scratch_bytes = 0;
    }
    require(reader, operand->offset + reach <= round_up(extent.length, PADDING));
  }
  operand->place = program->scratch_bytes;
  program->scratch_bytes += scratch_bytes;
  require(reader, program->scratch_bytes <= COUNT_LIMIT);
}

static uint32_t read_use(Reader *reader, const Program *program, size_t entry_bytes, bool written) {
  size_t index = read_index(reader, program->operand_count);
  if (reader->failed) return 0;
  const Operand *operand = &program->operands[index];
  require(reader, operand->entry_bytes == entry_bytes);
  require(reader, !written || operand->kind == OPERAND_REGISTER || operand->kind == OPERAND_STREAM);
  return (uint32_t)index;
}

static void read_instruction(Reader *reader, Program *program, Instruction *instruction) {
  size_t entry_bytes = reader->plan->kernels->entry_bytes;
  Opcode op = (Opcode)read_index(reader, OP_COUNT);
  instruction->op = op;
  bool widens = op == OP_WIDEN || op == OP_WIDEN_F16 || op == OP_WIDEN_BF16;
  bool narrows = op == OP_NARROW || op == OP_NARROW_F16 || op == OP_NARROW_BF16;
  size_t short_bytes = op == OP_WIDEN || op == OP_NARROW ? sizeof(float) : sizeof(uint16_t);
  if (op == OP_SUM_PRODUCT || op == OP_LARGEST) {
    instruction->to = (uint32_t)read_index(reader, program->reduction_count);
    if (!reader->failed) program->is_largest[instruction->to] = op == OP_LARGEST;
  } else instruction->to = read_use(reader, program, narrows ? short_bytes : entry_bytes, true);
  instruction->a = read_use(reader, program, widens ? short_bytes : entry_bytes, false);
  // A widening has no other arguments, but a constant would be read as if it were a stream.
  if (widens && !reader->failed) require(reader, program->operands[instruction->a].kind == OPERAND_STREAM);
  instruction->b = read_use(reader, program, entry_bytes, false);
  instruction->c = read_use(reader, program, entry_bytes, op == OP_SINCOS);
}

void read_program(Reader *reader, Program *program, size_t size, const Extent *extents, size_t array_count) {
  program->block = read_between(reader, PADDING, LARGEST_BLOCK);
  require(reader, program->block % PADDING == 0);
  program->is_largest = read_list(reader, &program->reduction_count, sizeof(bool));
  program->operands = read_list(reader, &program->operand_count, sizeof(Operand));
  program->totals_place = round_up(times(reader, program->operand_count, sizeof(Cursor)), ALIGNMENT);
  program->scratch_bytes = program->totals_place + times(reader, program->reduction_count, TOTAL_BYTES);
  for (size_t k = 0; k < program->operand_count; k++) {
    read_operand(reader, program, &program->operands[k], size, extents, array_count);
  }
  program->instructions = read_list(reader, &program->instruction_count, sizeof(Instruction));
  for (size_t k = 0; k < program->instruction_count; k++) read_instruction(reader, program, &program->instructions[k]);
}
