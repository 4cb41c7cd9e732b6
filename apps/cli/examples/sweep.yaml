# The levels of a double well as its barrier grows, in a sweep of one constant
# The levels close into tunnelling pairs. Add --out FOLDER for the table as CSV, and its plot.
task: eigenstates
axes:
  x: { range: [-7, 7], degree: 12, cells: 8 }
kinetic: 0.5
constants: { barrier: 0 }
potential: x^2/2 + barrier*exp(-2*x^2)
states: 4
sweep: { constant: barrier, from: 0, to: 12, points: 13 }
