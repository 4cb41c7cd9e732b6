# A strip of four layers that conduct differently along x
#
# The coefficient jumps on the edges of the cells, so the solve is still direct. The centre is at 0.1218689372.
task: solve

axes:
  x: { range: [0, 4], degree: 32, cells: 4, coefficient: [1, 10, 1, 10] }
  y: { range: [0, 1], degree: 32, cells: 1 }

source: 1

probes:
  centre: [2, 0.5]
