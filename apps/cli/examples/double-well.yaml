# Tunnelling pairs in a 1D double well
#
# Below the barrier the levels come in close pairs, an even and an odd state. A higher barrier brings each pair
# closer: try --set constants.barrier=20
task: eigenstates
states: 4

# Any number may be a formula of the constants.
axes:
  x: { range: [-3*a, 3*a], degree: 16, cells: 10 }

constants:
  a: 1.5 # the minima are at -a and a
  barrier: 6 # the height of the barrier between them

kinetic: 1/2
potential: barrier*((x/a)^2 - 1)^2
