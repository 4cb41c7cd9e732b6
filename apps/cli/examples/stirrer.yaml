# The ground state of a 3D trap with a Gaussian stirrer
#
# From Liu and Zhang, "A simple GPU-accelerated solver for the Schrödinger operator with applications to ground
# states and Hamiltonian simulation", Table 6. The lowest eigenvalue is 5.286155366963.
task: eigenstates

# Five cells of degree 20 give 99 unknowns on each axis. The state is zero on the walls.
axes:
  x: { range: [-8, 8], degree: 20, cells: 5 }
  y: { range: [-8, 8], degree: 20, cells: 5 }
  z: { range: [-8, 8], degree: 20, cells: 5 }

# To try another stirrer: --set constants.height=20
constants: { height: 8, offset: 1 }

# H = -Laplacian + potential
potential: x^2 + y^2 + 4*z^2 + height*exp(-((x - offset)^2 + y^2))

# The report shows the digits that the residual supports. For all 13: --set tolerance=1e-12
