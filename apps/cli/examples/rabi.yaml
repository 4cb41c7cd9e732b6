# A bright soliton that a Rabi pulse moves from one component to the other
#
# Equal interactions do not see which component an atom is in. The pulse has the area pi, so it moves them all.
task: evolve

axes:
  s: { basis: components, count: 2 }
  x: { range: [-24, 24], degree: 14, cells: 24 }

constants: { area: pi*sin(t/2)^2 }
kinetic: 1/2
interaction: [[-1, -1], [-1, -1]]
rabi: pi/2*sin(t)
initial: (1 - s)/cosh(x)
exact: ((1 - s)*cos(area/2) - i*s*sin(area/2))*exp(i*t/2)/cosh(x)

time: { end: pi, step: pi/100, samples: 4 }

observables: { first: 1 - s, second: s }
