# Steady heat in a plate, with a temperature, a flux and cooling on its sides
#
# The solution is known, so the error can be measured. The output has the nodes on the sides too.
task: solve

axes:
  x:
    range: [0, 1]
    degree: 10
    cells: 2
    boundary: [{ dirichlet: sin(y) }, { robin: { coefficient: 2, value: 3*exp(1)*sin(y) } }]
  y:
    range: [0, 2]
    degree: 10
    cells: 2
    boundary: [{ neumann: -exp(x) }, { dirichlet: exp(x)*sin(2) }]

source: 0
exact: exp(x)*sin(y)
probes: { side: [1, pi/2] }
gradients: { corner: [0, 0] }
