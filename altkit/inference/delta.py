"""The delta method: a function of the parameters, its derivatives, and its standard error."""

import itertools
from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from .maximum import Maximum
from .problem import Problem

Function = Callable[[Array], Array]  # from parameters (runs, k) to one value or more for each run

_STEP = 1e-4  # along the axes: about the fourth root of rounding, as second differences need
_AT_ONCE = 500  # a function may work on a long history for each run, so its batches are bounded


def values_at(problem: Problem, function: Function, theta: Array) -> Array:
    """The function at each row of theta."""
    with np.errstate(all="ignore"):
        return values_of(function, problem.likelihood.params(theta))


@np.errstate(all="ignore")
def values_of(function: Function, params: Array) -> Array:
    """The function at each row of the parameters."""
    batches = range(0, len(params), _AT_ONCE)
    return np.concatenate([function(params[first : first + _AT_ONCE]) for first in batches])


@np.errstate(all="ignore")
def gradient_at_top(found: Maximum, function: Function) -> Array:
    """The function's slope along each of the problem's axes, at the maximum."""
    shifts = _STEP * found.problem.axes.T
    theta = found.top.theta + np.vstack([shifts, -shifts])
    up, down = np.split(values_at(found.problem, function, theta), 2)
    return (up - down) / (2 * _STEP)


@np.errstate(all="ignore")
def standard_error(found: Maximum, function: Function, cov: Array) -> Array:
    """√(gradientᵀ · cov · gradient) at the maximum, for a covariance along the problem's axes."""
    gradient = gradient_at_top(found, function)
    return np.sqrt(np.einsum("i...,ij,j...->...", gradient, cov, gradient))


def expansion(problem: Problem, function: Function, theta: Array) -> tuple[float, Array, Array]:
    """The value, the gradient and the Hessian of a function at one theta, by differences."""
    axis = np.eye(problem.axes.shape[1])
    pairs = list(itertools.combinations(range(len(axis)), 2))
    shifts = _STEP * np.vstack([axis, *(axis[i] + axis[j] for i, j in pairs)]) @ problem.axes.T
    values = values_at(problem, function, np.vstack([theta, theta + shifts, theta - shifts]))
    up, down = np.split(values[1:] - values[0], 2)

    gradient = (up - down)[: len(axis)] / (2 * _STEP)
    along_axis, along_pair = np.split((up + down) / _STEP**2, [len(axis)])
    hessian = np.diag(along_axis)
    for (i, j), both in zip(pairs, along_pair, strict=True):
        hessian[i, j] = hessian[j, i] = (both - along_axis[i] - along_axis[j]) / 2
    return values[0], gradient @ problem.to_axes, problem.to_axes.T @ hessian @ problem.to_axes
