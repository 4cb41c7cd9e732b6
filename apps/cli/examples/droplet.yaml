# A quantum droplet in one dimension, with its breathing mode
#
# The Lee–Huang–Yang term binds the gas without a trap. The first excitation is the free motion of the droplet, at 0.
task: ground-state

axes:
  x: { range: [-50, 50], degree: 12, cells: 20 }

kinetic: 1/2
interaction: 1
nonlinearity: -sqrt(density)

excitations: 2
