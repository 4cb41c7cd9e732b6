# The modes of a round drum, in polar coordinates
#
# The levels are the squares of the zeros of Bessel functions: 2.404826, 3.831706 twice, 5.135622 twice, 5.520078.
task: eigenstates

axes:
  r: { range: [0, 1], degree: 12, cells: 2, radial: { angle: theta } }
  theta: { basis: fourier, range: [0, 2*pi], points: 24 }

states: 6
