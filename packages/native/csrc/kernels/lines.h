// Solves a condensed banded system on each line of a panel. CondensedMatrix of @sem/core gives the formulas.
#pragma once
#include "product.h"

#define EACH_VECTOR UNROLLED for (int v = 0; v < ROW_VECTORS; v++)

// One entry for each line.
typedef vec Row[ROW_VECTORS];

typedef struct {
  real forward, backward, mass, excess, conductance;
} JointValues;

typedef struct {
  real pole, left, right, to_left, to_right, across;
} ModeValues;

// A joint's equation. Elimination turns the conductances, to the next joint and to joint 0, into shares of those.
typedef struct {
  Row excess, next, home, value;
} Joint;

_Static_assert(sizeof(JointValues) == JOINT_VALUES * sizeof(real) && sizeof(ModeValues) == MODE_VALUES * sizeof(real) &&
               sizeof(Joint) == JOINT_ROWS * sizeof(Row), "plan.h counts these");

// `values` holds the rows in nearly equal pieces, each packed as a Block.
INLINE void multiply_cell(const real *values, size_t modes, const Row *from, Row *to) {
  for (size_t pieces = (modes + BLOCK_ROWS - 1) / BLOCK_ROWS, row = 0; pieces > 0; pieces--, values += modes * BLOCK_ROWS) {
    size_t rows = (modes - row + pieces - 1) / pieces;
    PANEL_KERNELS[rows - 1](values, modes, (const real *)from, (real *)(to + row), NULL, LANES);
    row += rows;
  }
}

// Leaves d·f̂ in place of each cell's inner values, and sets up the ring. Its joint `count` stands for joint 0.
INLINE void condense(const Stage *stage, const real *values, const Row lambda, Row *rows, Joint *ring, Row *work, Prefetcher *prefetcher) {
  Row carried_excess = {0}, carried_value = {0};
  for (const Cell *cell = stage->cells; cell < stage->cells + stage->cell_count; rows += 1 + cell++->modes, ring++) {
    const JointValues *joint = (const JointValues *)(values + cell->values);
    const ModeValues *modes = (const ModeValues *)(joint + 1);
    prefetch_some(prefetcher);
    multiply_cell((const real *)(modes + cell->modes), cell->modes, rows + 1, work);
    prefetch_some(prefetcher);
    Row left = {0}, right = {0}, to_left = {0}, to_right = {0}, across = {0};
    for (size_t i = 0; i < cell->modes; i++) {
      ModeValues mode = modes[i];
      EACH_VECTOR {
        vec d = 1 / (lambda[v] + mode.pole), y = d * work[i][v];
        rows[1 + i][v] = y;
        left[v] += mode.left * y;
        right[v] += mode.right * y;
        to_left[v] += mode.to_left * d;
        to_right[v] += mode.to_right * d;
        across[v] += mode.across * d;
      }
    }
    EACH_VECTOR {
      ring->excess[v] = carried_excess[v] + joint->excess + lambda[v] * (to_left[v] + joint->mass);
      ring->next[v] = joint->conductance + lambda[v] * across[v];
      ring->value[v] = carried_value[v] + joint->forward * rows[0][v] + left[v];
      carried_excess[v] = lambda[v] * to_right[v];
      carried_value[v] = right[v];
    }
  }
  EACH_VECTOR ring->excess[v] = carried_excess[v], ring->value[v] = carried_value[v];
}

// Each joint from 1 on passes its excess and its source to its neighbours, and links the next one to joint 0.
INLINE void solve_ring(Joint *ring, size_t count, real cut) {
  Row link, excess, value;
  EACH_VECTOR link[v] = ring->next[v], excess[v] = ring->excess[v], value[v] = ring->value[v];
  for (Joint *joint = ring + 1; joint < ring + count; joint++) {
    EACH_VECTOR {
      vec inverse = 1 / (joint->excess[v] + link[v] + joint->next[v]), home = link[v] * inverse, next = joint->next[v] * inverse;
      excess[v] += home * joint->excess[v];
      value[v] += home * joint->value[v];
      joint[1].excess[v] += next * joint->excess[v];
      joint[1].value[v] += next * joint->value[v];
      link[v] *= next;
      joint->home[v] = home;
      joint->next[v] = next;
      joint->value[v] *= inverse;
    }
  }
  EACH_VECTOR {
    vec pivot = excess[v] + ring[count].excess[v];
    value[v] = choose(magnitude(pivot) < cut, splat(0), (value[v] + ring[count].value[v]) / pivot);
    ring[0].value[v] = ring[count].value[v] = value[v];
  }
  for (Joint *joint = ring + count - 1; joint > ring; joint--) {
    EACH_VECTOR joint->value[v] += joint->home[v] * value[v] + joint->next[v] * joint[1].value[v];
  }
}

INLINE void expand(const Stage *stage, const real *values, const Row lambda, real scale, Row *rows, const Joint *ring, Row *work, Prefetcher *prefetcher) {
  for (const Cell *cell = stage->cells; cell < stage->cells + stage->cell_count; rows += 1 + cell++->modes, ring++) {
    const JointValues *joint = (const JointValues *)(values + cell->values);
    const ModeValues *modes = (const ModeValues *)(joint + 1);
    prefetch_some(prefetcher);
    Row before, after;
    EACH_VECTOR before[v] = scale * ring[0].value[v], after[v] = scale * ring[1].value[v];
    for (size_t i = 0; i < cell->modes; i++) {
      ModeValues mode = modes[i];
      EACH_VECTOR work[i][v] = scale * rows[1 + i][v] + (mode.left * before[v] + mode.right * after[v]) / (lambda[v] + mode.pole);
    }
    EACH_VECTOR rows[0][v] = joint->backward * before[v];
    prefetch_some(prefetcher);
    multiply_cell((const real *)(modes + cell->modes) + round_up(cell->modes, BLOCK_ROWS) * cell->modes, cell->modes, work, rows + 1);
  }
}

// `scalars` are the shift, the scale and the cut. `spare` has room for the ring and then for one cell.
static void solve_lines(const Stage *stage, const real *values, const real *of_lines, const double *scalars, real *panel, real *spare, Prefetcher *prefetcher) {
  Row lambda;
  EACH_VECTOR lambda[v] = load(of_lines + v * WIDTH) + (real)scalars[0];
  Joint *ring = (Joint *)spare;
  Row *work = (Row *)(ring + stage->cell_count + 1);
  condense(stage, values, lambda, (Row *)panel, ring, work, prefetcher);
  solve_ring(ring, stage->cell_count, (real)scalars[2]);
  expand(stage, values, lambda, (real)scalars[1], (Row *)panel, ring, work, prefetcher);
}
