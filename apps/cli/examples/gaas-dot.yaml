# An electron in a parabolic GaAs quantum dot in a magnetic field, in nanometres and electronvolts
#
# The Fock-Darwin levels are (2n + |m| + 1)*hbar*sqrt(w0^2 + wL^2) - m*hbar*wL, without spin.
task: eigenstates
units: { length: nm, energy: eV }

axes:
  x: &axis { range: [-130*nm, 130*nm], degree: 16, cells: 5 }
  y: *axis

constants:
  m: 0.067*m_e
  w0: 3*meV/hbar
  B: 2*tesla
  wL: q_e*B/(2*m) # the Larmor frequency

kinetic: hbar^2/(2*m)
potential: m/2*(w0^2 + wL^2)*(x^2 + y^2)
rotation: wL
states: 3

observables:
  size: { width: x }
