"""The search for a maximum: scan the slopes, climb each hill, and keep the highest.

The maximum exists only if that highest point is a peak. If it is not, `diagnosis` says why.
"""

from collections.abc import Iterator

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
    starts, owners, seen = [problem.first_guess(runs)], [runs], None
    for start in _at_walls(problem, starts[0], runs):
        starts.append(start)
        owners.append(runs)
    if problem.needs_scan:
        seen = scan(problem, runs, density)
        row, point = _worth_climbing(problem, seen).nonzero()
        starts.append(seen.theta[row, point])
        owners.append(runs[row])
    return climb_to_highest(problem, np.concatenate(starts), np.concatenate(owners), seen)


def _at_walls(problem: Problem, guess: Array, runs: Array) -> Iterator[Array]:
    """A start at each end of a range. A climb from inside may stop on level ground short of it."""
    if problem.walls is None:
        return
    for wall in problem.walls.low, problem.walls.high:
        for j in np.flatnonzero(np.isfinite(wall)):
            start = guess.copy()
            start[:, j] = wall[j]
            start = problem.start(start, runs)
            start[:, j] = wall[j]
            yield start


def climb_to_highest(
    problem: Kind, starts: Array, runs: Array, seen: Scan | None = None
) -> Maximum[Kind]:
    """Climb from each start, on the data of its run, and keep each run's highest end."""
    ends = problem.climb(problem.inside(starts) if problem.held else starts, runs)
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
    if problem.scanned.shape[1] > 1:
        high = seen.value > seen.value.max(axis=1, keepdims=True) - _HIGH
        stride = high.sum(axis=1, keepdims=True) // _MOST_HIGH_POINTS + 1
        chosen |= high & ((high.cumsum(axis=1) - 1) % stride == 0)
    return chosen
