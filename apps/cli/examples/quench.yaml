# A condensate that breathes after its trap is opened, in adaptive steps
#
# In a plane the mean of r^2 follows a closed form at any interaction. From the frequency 1.5 to 1 it swings with the
# period pi, between its first value and 2.25 times that.
task: evolve

axes:
  x: { range: [-8, 8], degree: 14, cells: 8 }
  y: { range: [-8, 8], degree: 14, cells: 8 }

constants: { w: 1 }
kinetic: 1/2
potential: w^2*(x^2 + y^2)/2
interaction: 20

# The ground state of H with these keys changed.
initial: { constants: { w: 1.5 } }

time: { end: pi/2, tolerance: 1e-6, samples: 4 }

observables: { square: x^2 + y^2 }
