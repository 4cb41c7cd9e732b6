# A vortex that is imprinted on a rotating condensate, and settles under damping
#
# The vortex starts off the centre. Damping lowers the energy in the rotating frame, so it spirals inwards, and the
# angular momentum tends to 1.
task: evolve

axes:
  x: { range: [-7, 7], degree: 10, cells: 7 }
  y: { range: [-7, 7], degree: 10, cells: 7 }

kinetic: 1/2
potential: (x^2 + y^2)/2
interaction: 50
rotation: 0.55
damping: 0.5

initial:
  rotation: 0
  vortices: [{ at: [0.5, 0] }]
  core: 0.7

time: { end: 20, step: 0.04, samples: 5 }

observables:
  spin: { angularMomentum: [x, y] }
