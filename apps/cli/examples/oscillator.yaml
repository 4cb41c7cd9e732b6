# The lowest levels of a 2D harmonic oscillator
#
# The levels are omega*(n + 1), each n + 1 times: 1, 2, 2, 3, 3, 3 for omega = 1.
task: eigenstates
states: 6

# Each axis gives its name to a coordinate. More cells or a higher degree give more digits.
axes:
  x: { range: [-8, 8], degree: 16, cells: 6 }
  y: { range: [-8, 8], degree: 16, cells: 6 }

constants:
  omega: 1

# H = -kinetic*Laplacian + potential. With hbar = m = 1, kinetic is 1/2.
kinetic: 1/2
potential: omega^2*(x^2 + y^2)/2
