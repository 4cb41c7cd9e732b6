# A Bose–Einstein condensate in an optical lattice
#
# The problem of Liu and Zhang's Table 3. On this grid the energy is 41.3649195456. With cells: 10 it is
# 41.3648927406, twice the paper's E.
task: ground-state

axes:
  x: { range: [-8, 8], degree: 20, cells: 5 }
  y: { range: [-8, 8], degree: 20, cells: 5 }
  z: { range: [-8, 8], degree: 20, cells: 5 }

constants: { depth: 100 }
potential: x^2 + y^2 + z^2 + depth*(sin(pi*x/4)^2 + sin(pi*y/4)^2 + sin(pi*z/4)^2)

# The factor of |psi|^2 in H. The state has unit norm.
interaction: 100

observables: { square: x^2 }
