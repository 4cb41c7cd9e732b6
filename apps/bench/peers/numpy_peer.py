"""Sets up the job in its argument, then runs it once for each line of input and prints the time and the answer."""

import json
import sys
import time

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


JOBS = {"direct-solve": direct_solve}

job = json.loads(sys.argv[1])
run = JOBS[job.pop("name")](**job)
for _ in sys.stdin:
    start = time.perf_counter()
    result = run()
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "answer": float(np.linalg.norm(result))}), flush=True)
