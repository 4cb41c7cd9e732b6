# An atom with two coupled internal states in a trap
#
# The trap's levels 1/2, 3/2, … are each split by sqrt(detuning^2 + rabi^2) = 5/2.
task: eigenstates

axes:
  s: { basis: components, count: 2 }
  x: { basis: hermite, points: 24 }

constants: { detuning: 3/2 }
kinetic: 1/2
potential: x^2/2 + detuning*(s - 1/2)
rabi: 2
states: 4

observables:
  upper: s
