# Two condensates that do not mix
#
# They repel each other more than themselves, so each takes one side of the trap.
task: ground-state

axes:
  s: { basis: components, count: 2 } # s is 0 or 1 in the formulas
  x: { range: [-10, 10], degree: 12, cells: 12 }

kinetic: 1/2
potential: x^2/2
interaction: [[40, 80], [80, 40]]

# In place of fixed populations, rabi: 1 would let atoms pass between the components.
populations: [0.4, 0.6]

observables: { first: (1 - s)*x, second: s*x }
