# A dipolar condensate
#
# The cloud stretches along the dipoles. The walls cause no images.
task: ground-state

axes:
  x: { range: [-7, 7], degree: 14, cells: 4 }
  y: { range: [-7, 7], degree: 14, cells: 4 }
  z: { range: [-7, 7], degree: 14, cells: 4 }

kinetic: 1/2
potential: (x^2 + y^2 + z^2)/2

# The ratio of the dipolar to the contact interaction.
constants: { beta: 50, ratio: 0.6 }
interaction: beta
dipolar: { strength: 3*ratio*beta/(4*pi), direction: [0, 0, 1] }

observables: { across: x^2, along: z^2 }
