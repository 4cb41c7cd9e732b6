# A packet that tunnels through a barrier and leaves through absorbing layers
#
# The barrier 1/cosh(x)^2 lets a wave of wave number k through with the probability
# sinh(pi*k)^2/(sinh(pi*k)^2 + cosh(pi*sqrt(7)/2)^2), which for this packet comes to 0.689.
# From t = 24 on, the layers beyond |x| = 40 take both parts.
task: evolve

axes:
  x: { range: [-60, 60], degree: 12, cells: 60 }

kinetic: 1/2
potential: 1/cosh(x)^2 - i*max(abs(x) - 40, 0)^2/100
initial: (9*pi)^(-1/4)*exp(-(x + 18)^2/18 + 1.5*i*x)

time: { end: 60, step: 0.1, samples: 10 }

observables: { passed: heaviside(x), reflected: heaviside(-x) }
