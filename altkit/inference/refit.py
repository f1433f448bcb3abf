"""A shortcut for thousands of fits to data that were drawn around known parameters.

Simulation and the bootstrap use it. From so good a start a sharp peak is the maximum, so only the
other runs get a search, on the coarsest grid that the problem allows.
"""

import numpy as np

from ..base.arrays import Array
from .problem import Problem
from .search import find_maximum

_STEPS = 30  # a climb from nearby that needs more is left to the search
_SHARP = 0.3  # the largest standard error along an axis; for a slope, relative to its size
_TIE = 1e-6  # in log-likelihood


def refit(problem: Problem, near: Array | None) -> Array:
    """The estimates for each run, from a theta `near` them if one is known.

    They are NaN for a run with no maximum.
    """
    runs = problem.likelihood.runs
    if near is None:
        found = find_maximum(problem, runs, problem.least_density)
        return np.where(found.exists[:, None], problem.params(found.top.theta), np.nan)

    ends = problem.climb(np.tile(near, (len(runs), 1)), runs, iterations=_STEPS)
    theta, exists = ends.theta, problem.is_peak(ends, runs)

    sure = exists.copy()
    if problem.needs_scan:
        sure[exists] = problem.errors(ends.take(exists)).max(axis=1) <= _SHARP
    if not sure.all():
        found = find_maximum(problem, runs[~sure], problem.least_density)
        higher = ~exists[~sure] | (found.top.value > ends.value[~sure] + _TIE)
        replaced = runs[~sure][higher]
        theta[replaced], exists[replaced] = found.top.theta[higher], found.exists[higher]
    return np.where(exists[:, None], problem.params(theta), np.nan)
