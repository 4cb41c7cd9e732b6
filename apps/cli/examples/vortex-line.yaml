# A condensate with a vortex line on its axis, in (r, z)
#
# The state is u(r, z)·exp(i·m·θ), so two axes do the work of three. With m = 0 there is no vortex. The difference of
# the two energies is the rate of rotation above which the vortex pays.
task: ground-state

axes:
  r: { range: [0, 8], degree: 12, cells: 4, radial: { winding: m } }
  z: { range: [-5, 5], degree: 12, cells: 5 }

constants: { m: 1 }
kinetic: 1/2
potential: (r^2 + 4*z^2)/2
interaction: 100
