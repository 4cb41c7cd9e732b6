# A current around a square that conducts ten times better, by conjugate gradients
#
# The coefficient jumps on edges of cells, which shrink towards the corners of the square. By symmetry u is 1/2 at the centre.
task: solve

axes:
  x:
    edges: &edges [-2, -1.2, -1.02, -1, -0.98, -0.8, 0, 0.8, 0.98, 1, 1.02, 1.2, 2]
    degree: 8
    boundary: [dirichlet, { dirichlet: 1 }]
  y: { edges: *edges, degree: 8, boundary: neumann }

coefficient: 1 + 9*heaviside(1 - max(abs(x), abs(y)))
source: 0
probes: { centre: [0, 0] }
gradients: { inside: [0.999999, 0], outside: [1.000001, 0] }
