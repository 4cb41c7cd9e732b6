# Helium on a line: two electrons with soft Coulomb forces, in atomic units
#
# The axis is that of one electron; the problem's coordinates are x1 and x2. The energy is -2.23826.
# For the negative hydrogen ion, which is barely bound: --set constants.Z=1 --set "axes.x.range=[-40, 40]".
task: eigenstates

axes:
  x: { range: [-15, 15], degree: 10, cells: 12 }

constants: { Z: 2 }
kinetic: 1/2

particles:
  count: 2
  trap: -Z/sqrt(x^2 + 1)
  pair: { coulomb: { strength: 1, softening: 1 } }

# With --json the result holds these, on evenly spaced points.
views:
  cloud: { density: [x1] }
  correlation: { density: [x1, x2], points: 100, range: { x1: [-4, 4], x2: [-4, 4] } }
