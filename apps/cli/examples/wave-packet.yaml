# A wave packet that swings from the x axis to the y axis in a tilted trap
#
# The trap's normal modes have the frequencies 1 and 2, so the centre is at x = cos(2t) + cos(t), y = cos(2t) - cos(t).
# It goes from (2, 0) to (0, 2) at t = pi. The energy is 6.75.
task: evolve

axes:
  x: { range: [-9, 9], degree: 16, cells: 8 }
  y: { range: [-9, 9], degree: 16, cells: 8 }

kinetic: 1/2
potential: 5/4*(x^2 + y^2) + 3/2*x*y
initial: exp(-((x - 2)^2 + y^2)/2)/sqrt(pi)

# Halve the step, and trust the digits that stay. To compare schemes: --set time.scheme=strang.
time: { end: pi, step: pi/60, samples: 6 }

# Each is reported as the integral of f*|psi|^2, at every sample and at the end.
observables: { x: x, y: y }
