# A condensate that stretches along its dipoles as they are switched on
#
# It starts as the round ground state without dipoles. Their attraction head to tail then draws it out along z.
task: evolve

axes:
  x: { basis: hermite, points: 24, scale: 0.85 }
  y: { basis: hermite, points: 24, scale: 0.85 }
  z: { basis: hermite, points: 24, scale: 0.85 }

kinetic: 1/2
potential: (x^2 + y^2 + z^2)/2
interaction: 10
dipolar: { strength: 2*sin(pi*t/4)^2, direction: [0, 0, 1] }
initial: ground-state

time: { end: 2, step: 0.1, samples: 4 }

observables: { across: x^2, along: z^2 }
