# Vortices in a rotating condensate
#
# The search breaks the symmetry itself, and finds three vortices at the energy 3.65061.
task: ground-state

axes:
  x: { range: [-8, 8], degree: 12, cells: 8 }
  y: { range: [-8, 8], degree: 12, cells: 8 }

kinetic: 1/2
potential: (x^2 + y^2)/2
interaction: 100

# The angular velocity of the frame. It must stay below the trap's frequency, which is 1.
rotation: 0.65
