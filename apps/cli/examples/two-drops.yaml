# Two drops that merge into one, by the Cahn-Hilliard equation
#
# The spheres of Liu, Shen and Zhang lie on one line, so a radius and a height describe them. Their mass stays, and
# their energy falls with their surface. Try --out drops --vtk.
task: cahn-hilliard

axes:
  r: { range: [0, 1], degree: 8, cells: 14, radial: true, boundary: neumann }
  z: { range: [-1, 1], degree: 8, cells: 28, boundary: neumann }

constants: { eps: 0.02, w: sqrt(2)*eps, R: 0.35 }
epsilon: eps
mobility: 0.02

initial: 1 - tanh((hypot(r, z - 0.37) - R)/w) - tanh((hypot(r, z + 0.37) - R)/w)

time: { end: 2, step: 0.001, samples: 20 }

observables: { volume: (1 + tanh(5*phi))/2 }
probes: { neck: [0, 0] }
