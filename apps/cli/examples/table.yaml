# A potential from a table of samples
#
# The table goes beside this file: sem example morse.csv > morse.csv
# It holds a Morse potential, whose levels are -10.125, -6.125 and -3.125.
task: eigenstates
states: 3

# The grid need not be that of the samples, which are interpolated.
axes:
  x: { range: [-2, 8], degree: 12, cells: 8 }

kinetic: 1/2
potential: { file: morse.csv }
