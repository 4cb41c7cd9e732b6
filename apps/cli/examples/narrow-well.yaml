# A narrow well, on a grid that is chosen to reach eight digits
#
# The well is 0.02 wide in a box of 20, and its one level is exactly -10000.
# With --json, accuracy.axes holds the grid that was chosen, and accuracy.estimate its error.
task: eigenstates

axes:
  x: { range: [-10, 10] }

potential: -2e4/cosh(100*(x - 1.2345))^2
accuracy: 1e-8
