# Two coupled oscillators in the whole plane, on Hermite axes
#
# The normal modes have the frequencies 1 and 2, so the levels are (m + 1/2) + 2*(n + 1/2): 1.5, 2.5, 3.5, 3.5.
task: eigenstates
states: 4

# A Hermite axis has no ends. Its first function is exp(-x^2/(2*scale^2)): fit the scale to the width of the state.
axes:
  x: { basis: hermite, points: 32, scale: 0.8 }
  y: { basis: hermite, points: 32, scale: 0.8 }

kinetic: 1/2
potential: (x + y)^2/4 + (x - y)^2
