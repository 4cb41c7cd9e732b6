# The levels of a rotating trap, with the angular momentum and the width of each state
#
# The state with the angular momentum m has the energy 1 + m*(1 - rotation).
task: eigenstates

axes:
  x: &axis { range: [-8, 8], degree: 16, cells: 5 }
  y: *axis

kinetic: 1/2
potential: (x^2 + y^2)/2
rotation: 0.8
states: 4

observables:
  m: { angularMomentum: [x, y] }
  width: { width: x }
  vortex: { overlap: (x + i*y)*exp(-(x^2 + y^2)/2) }
