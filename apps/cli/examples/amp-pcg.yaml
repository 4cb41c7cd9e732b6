# Conjugate gradients whose precision falls with the residual, down to 16 bits
#
# The search direction goes from f64 to f32 and then to f16, and the updated residual to f32. The solution stays in f64,
# and so does the residual that is reported. Compare with --set method=pcg.
task: solve
method: amp-pcg
tolerance: 1e-10

axes:
  x: { range: [-7, 7], degree: 16, cells: 4 }
  y: { range: [-7, 7], degree: 16, cells: 4 }

constants:
  r2: x^2 + y^2
  bump: 30*exp(-((x - 1)^2 + y^2))

potential: r2 + bump
separable: r2

# The Gaussian is an eigenfunction of -Laplacian + r2, with the eigenvalue 2.
source: (2 + bump)*exp(-r2/2)
exact: exp(-r2/2)
