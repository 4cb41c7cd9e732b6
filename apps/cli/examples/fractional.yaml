# The square root of the Laplacian, with cells that shrink towards the ends
#
# The solution falls to 0 as x log x. In the middle it is 4G/pi^2 = 0.3712269, where G is Catalan's constant.
task: solve

axes:
  x: { edges: [0, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999, 1], degree: 12 }

fractional: 1/2
source: 1
probes: { middle: [0.5] }
