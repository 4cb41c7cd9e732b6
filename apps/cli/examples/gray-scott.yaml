# A steady spot of the Gray-Scott reaction: a nonlinear system
#
# The parameters are those of Hao, Lee and Zhang. Other starts lead to other patterns, or to the empty state A = 0, S = 1.
task: solve

axes:
  c: { basis: components, count: 2 }
  x: { range: [0, 1], degree: 8, cells: 8, boundary: neumann }
  y: { range: [0, 1], degree: 8, cells: 8, boundary: neumann }

constants: { rho: 0.04, mu: 0.065, spot: exp(-((x - 0.5)^2 + (y - 0.5)^2)/0.02) }

# The equations of the components 0 and 1, under the names that the formulas give them.
nonlinearity:
  A: (mu + rho)*A - S*A^2
  S: S*A^2 - rho*(1 - S)
diffusion: { A: 2.5e-4, S: 5e-4 }
source: 0

initial: { A: 0.4*spot, S: 1 - 0.6*spot }
damping: 0.3

probes: { A: [0, 0.5, 0.5], S: [1, 0.5, 0.5] }
