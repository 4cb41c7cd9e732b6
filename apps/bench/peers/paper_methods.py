"""Liu and Zhang's ground-state methods on 99³ unknowns. Prints the answer and the number of solves."""

import json
import sys

import numpy as np
from spectral import Cube, dirichlet_axis, over_axes

AXIS = dirichlet_axis(8, 20, 5)
X = AXIS[0]


def stirrer():
    """Section 5.3.1: inverse iteration with σ = 0.9 λ_min(A), by PCG to 1e-12 with A⁻¹, warm-started as in 6.3.1."""
    traps = [X**2, X**2, 4 * X**2]
    cube = Cube(AXIS, traps)
    shift, inverse = 0.9 * cube.values.min(), 1 / cube.values
    shifted = over_axes(np.add, traps) + 8 * np.exp(-np.add.outer((X - 1) ** 2, X**2))[:, :, None] - shift
    u = over_axes(np.multiply, [modes[:, 0] for modes in cube.backward])
    w, r, z, p, q = (np.zeros_like(u) for _ in range(5))
    level, solves = np.inf, 0
    while True:
        np.subtract(u, cube.apply(w, shifted, q), out=r)
        last = np.inf
        while cube.inner(r, r) > 1e-24:
            rz = cube.inner(r, cube.solve(r, inverse, z))
            p *= rz / last
            p += z
            step = rz / cube.inner(p, cube.apply(p, shifted, q))
            cube.add(w, step, p)
            cube.add(r, -step, q)
            last, solves = rz, solves + 1
        square = cube.inner(w, w)
        before, level = level, shift + cube.inner(u, w) / square
        np.multiply(w, square**-0.5, out=u)
        if abs(before - level) < 1e-13 * level:
            return level, solves


def condensate():
    """Table 4's fastest entry: the H¹ flow from a constant, until the energy is within 1e-12 of the known one."""
    cube = Cube(AXIS, [0 * X] * 3)
    inverse, potential = 1 / (cube.values + 20), over_axes(np.add, [X**2 + 100 * np.sin(np.pi * X / 4) ** 2] * 3)
    u = np.ones_like(potential)
    density, total, image, gradient, smooth = (np.zeros_like(u) for _ in range(5))
    for solves in range(0, 4000, 2):
        u *= cube.inner(u, u) ** -0.5
        np.multiply(u, u, out=density)
        np.multiply(density, 1600, out=total)
        total += potential
        energy = cube.inner(u, cube.apply(u, total, image)) - 800 * cube.inner(density, density)
        if energy / 67.60456750678552 - 1 < 1e-12:
            return energy, solves
        share = cube.inner(u, cube.solve(image, inverse, gradient)) / cube.inner(u, cube.solve(u, inverse, smooth))
        cube.add(u, -0.1, gradient)
        cube.add(u, 0.1 * share, smooth)
    sys.exit("The flow did not converge.")


answer, solves = {"stirrer": stirrer, "condensate": condensate}[sys.argv[1]]()
print(json.dumps({"answer": answer, "solves": solves}))
