"""The search for a maximum: scan the slopes, climb each hill, and keep the highest.

The maximum exists only if that highest point is a peak. If it is not, `diagnosis` says why.
"""

import numpy as np

from ..base.arrays import Array
from .maximum import Kind, Maximum
from .problem import FINE, Problem
from .scan import Scan, scan

_TIE = 1e-10  # the relative difference in log-likelihood that rounding can make
_HIGH = 4  # a point so near the best in log-likelihood may lie beside a hill that no line crosses
_MOST_HIGH_POINTS = 12


def find_maximum(problem: Kind, runs: Array | None = None, density: int = FINE) -> Maximum[Kind]:
    """The maximum of the likelihood for each of some runs, by default all."""
    runs = problem.likelihood.runs if runs is None else runs
    starts = problem.first_guess(runs)
    if not problem.needs_scan:
        return climb_to_highest(problem, starts, runs)

    seen = scan(problem, runs, density)
    row, point = _worth_climbing(problem, seen).nonzero()
    starts = np.vstack([starts, seen.theta[row, point]])
    return climb_to_highest(problem, starts, np.append(runs, runs[row]), seen)


def climb_to_highest(
    problem: Kind, starts: Array, runs: Array, seen: Scan | None = None
) -> Maximum[Kind]:
    """Climb from each start, on the data of its run, and keep each run's highest end."""
    ends = problem.climb(starts, runs)
    peaks = problem.is_peak(ends, runs)

    # On a tie a peak wins, since the other climb may be on its way there.
    bonus = np.where(peaks, _TIE * (np.abs(ends.value) + problem.likelihood.size[runs]), 0)
    highest_first = np.argsort(-(ends.value + bonus), kind="stable")
    _, first_of_run = np.unique(runs[highest_first], return_index=True)
    best = highest_first[first_of_run]
    return Maximum(problem, top=ends.take(best), exists=peaks[best], scan=seen, ends=ends)


def _worth_climbing(problem: Problem, seen: Scan) -> Array:
    """The top of each hill and the best point. With several slopes, other high points too."""
    chosen = seen.hills.copy()
    chosen[np.arange(len(chosen)), seen.value.argmax(axis=1)] = True
    if problem.slope_count > 1:
        high = seen.value > seen.value.max(axis=1, keepdims=True) - _HIGH
        stride = high.sum(axis=1, keepdims=True) // _MOST_HIGH_POINTS + 1
        chosen |= high & ((high.cumsum(axis=1) - 1) % stride == 0)
    return chosen
