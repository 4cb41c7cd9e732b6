# A condensate of 10,000 rubidium atoms in a cigar-shaped trap, in micrometres and hertz
#
# The energies are those of one atom, over Planck's constant.
task: ground-state
units: { length: um, energy: planck*Hz }

axes:
  x: { basis: fourier, range: [-20*um, 20*um], points: 64 }
  y: &radial { basis: fourier, range: [-7*um, 7*um], points: 48 }
  z: *radial

constants:
  m: m_Rb87
  N: 10000
  a: 100*a0
  wx: 2*pi*30*Hz
  wr: 2*pi*100*Hz

kinetic: hbar^2/(2*m)
potential: m/2*(wx^2*x^2 + wr^2*(y^2 + z^2))
interaction: 4*pi*hbar^2*a*N/m

observables:
  length: { width: x }
  radius: { width: y }
