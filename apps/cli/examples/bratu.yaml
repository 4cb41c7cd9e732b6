# Bratu's equation of thermal ignition, a nonlinear solve
#
# With the rate 8/cosh(1)^2 the solution is known. Beyond 3.5138 there is none: try --set constants.rate=3.6.
task: solve

axes:
  x: { range: [0, 1], degree: 12, cells: 4 }

constants: { rate: 8/cosh(1)^2 }
nonlinearity: -rate*exp(u)
source: 0

exact: 2*log(cosh(1)/cosh(2*x - 1))
