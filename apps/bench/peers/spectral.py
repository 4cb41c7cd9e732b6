"""The tensor-product spectral-element solver in NumPy, written to be as fast as NumPy allows."""

import time

import numpy as np
from numpy.polynomial import legendre


def dirichlet_axis(half_width, degree, cells):
    """Nodes, weights and stiffness matrix of Q^degree on [-half_width, half_width]."""
    highest = legendre.Legendre.basis(degree)
    local = np.concatenate([[-1.0], np.sort(highest.deriv().roots().real), [1.0]])
    for _ in range(2):
        local[1:-1] -= highest.deriv()(local[1:-1]) / highest.deriv(2)(local[1:-1])
    values = highest(local)
    weights = 2 / (degree * (degree + 1) * values**2)
    derivative = values[:, None] / values[None, :] / (local[:, None] - local[None, :] + np.eye(degree + 1))
    derivative -= np.diag(derivative.sum(axis=1))
    scale = half_width / cells
    size = degree * cells + 1
    nodes, mass, stiffness = np.zeros(size), np.zeros(size), np.zeros((size, size))
    for cell in range(cells):
        part = slice(cell * degree, (cell + 1) * degree + 1)
        nodes[part] = -half_width + scale * (2 * cell + 1 + local)
        mass[part] += scale * weights
        stiffness[part, part] += derivative.T @ (weights[:, None] * derivative) / scale
    return nodes[1:-1], mass[1:-1], stiffness[1:-1, 1:-1]


def diagonalize(mass, stiffness, potential):
    """Eigenvalues of M⁻¹S + diag(potential), and the matrices into and out of its eigenbasis."""
    root = np.sqrt(mass)
    values, vectors = np.linalg.eigh(stiffness / np.outer(root, root) + np.diag(potential))
    return values, np.ascontiguousarray(vectors.T * root), np.ascontiguousarray(vectors / root[:, None])


def over_axes(operation, vectors):
    """The full array that combines one vector for each axis."""
    result = vectors[0]
    for vector in vectors[1:]:
        result = operation.outer(result, vector)
    return result


def batched(matrices, source, target, spare):
    """One matmul for each axis, the axes staying in place. Returns the result and the free buffer."""
    size, outer = source.size, 1
    for matrix in matrices:
        n = len(matrix)
        if outer * n == size:
            np.matmul(source.reshape(outer, n), matrix.T, out=target.reshape(outer, n))
        else:
            np.matmul(matrix, source.reshape(outer, n, -1), out=target.reshape(outer, n, -1))
        source, target, spare, outer = target, spare, target, outer * n
    return source, target


def rotating_left(matrices, source, target, spare):
    """One large matmul for each axis, which moves the first axis to the end."""
    for matrix in matrices:
        n = len(matrix)
        np.matmul(source.reshape(n, -1).T, matrix.T, out=target.reshape(-1, n))
        source, target, spare = target, spare, target
    return source, target


def rotating_right(matrices, source, target, spare):
    """One large matmul for each axis, which moves the last axis to the front."""
    for matrix in reversed(matrices):
        n = len(matrix)
        np.matmul(matrix, source.reshape(-1, n).T, out=target.reshape(n, -1))
        source, target, spare = target, spare, target
    return source, target


def fastest(run):
    """The way of taking the products with which `run(way)` is quickest here."""

    def seconds(way):
        start = time.perf_counter()
        run(way)
        return time.perf_counter() - start

    return min((batched, rotating_left, rotating_right), key=lambda way: min(seconds(way), seconds(way)))


class Cube:
    """-Δ + Σ potentials on a cube, with its inverse, in preallocated buffers."""

    def __init__(self, axis, potentials):
        self.nodes, mass, stiffness = axis
        values, self.forward, self.backward = zip(*(diagonalize(mass, stiffness, v) for v in potentials))
        self.values = over_axes(np.add, values)
        self.weights = over_axes(np.multiply, [mass] * len(potentials))
        self.laplacian = stiffness / mass[:, None]
        self.first, self.second = np.zeros_like(self.values), np.zeros_like(self.values)
        self.way = fastest(lambda way: way(self.forward, self.weights, self.first, self.second))

    def solve(self, source, inverse, out):
        modes, free = self.way(self.forward, source, self.first, self.second)
        modes *= inverse
        # With an odd number of axes the result lands in the first buffer that is given.
        return self.way(self.backward, modes, out, free)[0]

    def apply(self, u, potential, out):
        """(-Δ + potential)u in three dimensions."""
        n = len(self.nodes)
        np.multiply(potential, u, out=out)
        out += np.matmul(self.laplacian, u.reshape(n, -1), out=self.first.reshape(n, -1)).reshape(u.shape)
        out += np.matmul(self.laplacian, u, out=self.first)
        out += np.matmul(u.reshape(-1, n), self.laplacian.T, out=self.first.reshape(-1, n)).reshape(u.shape)
        return out

    def inner(self, a, b):
        return float(np.vdot(np.multiply(a, self.weights, out=self.first), b))

    def add(self, target, factor, source):
        target += np.multiply(source, factor, out=self.first)
