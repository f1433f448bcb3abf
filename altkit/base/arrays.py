"""Arrays that hold a batch of problems.

A *run* is one problem of a batch: one simulated test, one bootstrap draw, or one trial value of the
parameters. Arrays end in the axes (runs, points), and derivatives or features stand before those.
An axis of runs that has length 1 is shared by all runs.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Runs = Array | slice  # which runs to work on: their numbers, or ALL
ALL = slice(None)
_MANY_POINTS = 2000


def pick(array: Array, runs: Runs) -> Array:
    """The chosen runs of an array, unless all runs share it."""
    return array if array.shape[-2] == 1 else array[..., runs, :]


def combine(slopes: Array, x: Array) -> Array:
    """Σ slope * feature, for slopes (runs, features) and x (features, ..., runs, points)."""
    if not len(x):
        return np.zeros(np.broadcast_shapes((len(slopes), 1), x.shape[1:]))
    total = slopes[:, :1] * x[0]
    for j in range(1, len(x)):
        total += slopes[:, j : j + 1] * x[j]
    return total


def weighted_sum(vectors: Array, weights: Array) -> Array:
    """Σ weight * v over the points, from vectors (k, runs, points) to (runs, k)."""
    return np.vecdot(vectors, weights).T


def weighted_outer(vectors: Array, weights: Array) -> Array:
    """Σ weight * v vᵀ over the points, from vectors (k, runs, points) to (runs, k, k)."""
    if vectors.shape[-1] > _MANY_POINTS:  # dot products are then twice as fast
        return np.vecdot((vectors * weights)[:, None], vectors).T
    return (vectors * weights).transpose(1, 0, 2) @ vectors.transpose(1, 2, 0)


def log_difference(log_a: Array, log_b: Array) -> Array:
    """ln(a - b) from ln a and ln b. It is -inf where b is the larger."""
    return log_a + np.log(-np.expm1(np.minimum(log_b - log_a, 0)))


def gauss_legendre(count: int) -> tuple[Array, Array]:
    """Nodes and weights for an integral from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def frozen(array: Array) -> Array:
    """The same array, made read-only."""
    array.setflags(write=False)
    return array
