"""Sets up the job in its argument, then runs it once for each line of input and prints the time and the answer."""

import json
import sys
import time
import timeit

import numpy as np
from spectral import diagonalize, dirichlet_axis, fastest, over_axes


def direct_solve(dimensions, degree, cells, tilt):
    nodes, mass, stiffness = dirichlet_axis(1, degree, cells)
    axes = [diagonalize(mass, stiffness, (k + 1) * nodes**2 + tilt * nodes) for k in range(dimensions)]
    values, forward, backward = zip(*axes)
    inverse = 1 / over_axes(np.add, values)
    source = over_axes(np.multiply, [np.cos((k + 1) * nodes + 1) for k in range(dimensions)])
    first, second = np.zeros_like(source), np.zeros_like(source)

    def solve(way):
        modes, free = way(forward, source, first, second)
        modes *= inverse
        return way(backward, modes, free, modes)[0]

    way = fastest(solve)
    return lambda: solve(way)


def strang_steps(degree, cells, step, steps):
    """The stirrer, split into its trap and the rest. The half steps of the rest are merged between the steps."""
    nodes, mass, stiffness = dirichlet_axis(8, degree, cells)
    axes = [diagonalize(mass, stiffness, factor * nodes**2) for factor in (1, 1, 4)]
    matrices = [(backward * np.exp(-1j * step * values)) @ forward for values, forward, backward in axes]
    rest = 8 * over_axes(np.multiply, [np.exp(-((nodes - 1) ** 2)), np.exp(-(nodes**2)), np.ones_like(nodes)])
    half, whole = np.exp(-0.5j * step * rest), np.exp(-1j * step * rest)
    start = over_axes(np.multiply, [np.exp(-((nodes - 0.5) ** 2) / 2)] * 3).astype(complex)
    first, second = np.zeros_like(start), np.zeros_like(start)

    def advance(way, count):
        psi, free = np.multiply(start, half, out=first), second
        for left in reversed(range(count)):
            psi, free = way(matrices, psi, free, psi)
            psi *= whole if left else half
        return psi

    way = fastest(lambda way: advance(way, 1))
    return lambda: advance(way, steps)


def axis_set_up(degree, cells):
    nodes, mass, stiffness = dirichlet_axis(1, degree, cells)
    matrix = stiffness / np.sqrt(np.outer(mass, mass)) + np.diag(nodes**2 + nodes)
    return lambda: np.linalg.eigh(matrix)[0][:3]


def sine_transform(cells, threads):
    """-Δu = Π cos(k·x + 1) on Q1 elements, which the sine transform diagonalizes."""
    from scipy import fft

    nodes = np.linspace(-1, 1, cells + 1)[1:-1]
    inverse = 1 / over_axes(np.add, [(cells * np.sin(np.arange(1, cells) * np.pi / (2 * cells))) ** 2] * 3)
    source = over_axes(np.multiply, [np.cos(k * nodes + 1) for k in (1, 2, 3)])

    def solve():
        modes = fft.dstn(source, type=1, workers=threads)
        modes *= inverse
        return fft.idstn(modes, type=1, workers=threads, overwrite_x=True)

    return solve


def periodic_fft(points, threads):
    """u - Δu = f on periodic Q1 elements, by real transforms with the reciprocal eigenvalues stored."""
    from scipy import fft

    nodes = np.linspace(-1, 1, points + 1)[:-1]
    values = (points * np.sin(np.arange(points) * np.pi / points)) ** 2
    inverse = 1 / (1 + over_axes(np.add, [values, values, values[: points // 2 + 1]]))
    source = (1 + 29 * np.pi**2) * over_axes(np.multiply, [np.sin(k * np.pi * nodes) for k in (2, 3, 4)])

    def whole(modes):
        return fft.irfftn(modes, source.shape, workers=threads, overwrite_x=True)

    def in_place(modes):
        """irfftn takes a further array for its complex transforms, which this spares."""
        modes = fft.ifftn(modes, axes=(0, 1), workers=threads, overwrite_x=True)
        return fft.irfft(modes, points, workers=threads, overwrite_x=True)

    def solve(back):
        modes = fft.rfftn(source, workers=threads)
        modes *= inverse
        return back(modes)

    back = min((whole, in_place), key=lambda way: min(timeit.repeat(lambda: solve(way), number=1, repeat=2)))
    return lambda: solve(back)


JOBS = {
    "periodic-fft": periodic_fft,
    "direct-solve": direct_solve,
    "strang-steps": strang_steps,
    "axis-set-up": axis_set_up,
    "sine-transform": sine_transform,
}

job = json.loads(sys.argv[1])
run = JOBS[job.pop("name")](**job)
for _ in sys.stdin:
    start = time.perf_counter()
    result = run()
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "answer": float(np.linalg.norm(result.real))}), flush=True)
