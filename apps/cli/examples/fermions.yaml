# Three fermions in a trap, joined by springs
#
# The levels are 17, 19 and 21. As bosons they start at 5: --set exchange.symmetry=symmetric.
task: eigenstates

axes:
  x: { basis: hermite, points: 28, scale: 0.8 }

particles: { count: 3, trap: x^2, pair: r^2 }
exchange: { symmetry: antisymmetric }
states: 3
