# A 3D equation with a known solution, solved without iteration
#
# The potential is a sum of terms in one coordinate each, so one transform solves -Laplacian u + potential*u = source.
# To watch the error fall: --set "axes.*.degree=4", then 6, 8 and 10.
task: solve

axes:
  x: { range: [-1, 1], degree: 8, cells: 6 }
  y: { range: [-1, 1], degree: 8, cells: 6 }
  z: { range: [-1, 1], degree: 8, cells: 6, boundary: neumann }

# A constant may also stand for a formula of the coordinates.
constants:
  V: x^2 + 2*y^2 + 10*sin(pi*z/4)^2
  mode: sin(pi*x)*sin(2*pi*y)*cos(3*pi*z)

potential: V
source: (14*pi^2 + V)*mode
exact: mode

# The solution is 1 at this point.
probes:
  peak: [1/2, 1/4, 0]
