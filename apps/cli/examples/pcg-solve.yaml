# A 3D equation with a potential that does not separate, solved by PCG
#
# Conjugate gradients solve -Laplacian u + potential*u = source. The direct solver for the separable part of the
# potential is the preconditioner, so a finer grid takes no more iterations.
task: solve

axes:
  x: { range: [-7, 7], degree: 16, cells: 4 }
  y: { range: [-7, 7], degree: 16, cells: 4 }
  z: { range: [-7, 7], degree: 16, cells: 4 }

constants:
  r2: x^2 + y^2 + z^2
  bump: 8*exp(-((x - 1)^2 + y^2))

potential: r2 + bump
# Leave this key out, and sem chooses the separable part itself.
separable: r2

# The Gaussian is an eigenfunction of -Laplacian + r2, with the eigenvalue 3.
source: (3 + bump)*exp(-r2/2)
exact: exp(-r2/2)

probes:
  origin: [0, 0, 0]
