# A particle on a ring with a cosine potential, on a Fourier axis
#
# The levels are Mathieu's characteristic values for q = 1: -0.4551386, -0.1102488, 1.8591081, …
task: eigenstates

axes:
  x: { basis: fourier, range: [0, 2*pi], points: 40 }

constants: { q: 1 }
potential: 2*q*cos(2*x)
states: 5
