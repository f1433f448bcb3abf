"""The profile likelihood on lines that run far out through the slopes, and the hills on it.

The *profile* at some slopes is the highest log-likelihood that the other parameters can give there.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .likelihood import joined
from .newton import Climb, Forecast, climb
from .problem import FINE, Problem

# A point may lie this far below the best, and still have a higher peak between it and the next.
_MARGIN, _MARGIN_PER_SIZE = 3, 0.1
_ACCURACY = 1e-3  # of the points within that margin. Lower ones are left rough.
_MOST_STEPS = 12
_MOST_FOR_DIAGONALS = 6  # slopes: the diagonals grow as their square
_LEVEL = 1e-12  # times the likelihood's size: a smaller rise over a doubling is rounding
_OPTIMISM, _LEEWAY = 8, 2  # a climb may gain so many times what its parabola promises, and more


class Scan(NamedTuple):
    """The profile, as (runs, points)."""

    theta: Array
    value: Array
    hills: Array  # True at the highest point of each hill that may hold the maximum
    score: Array  # the profile's gradient in theta


@np.errstate(all="ignore")
def scan(problem: Problem, runs: Array, density: int = FINE, accuracy: float = _ACCURACY) -> Scan:
    """Profile some runs on a grid of slopes, and mark the hills."""
    lines = _lines(problem.scanned.shape[1]) @ problem.scanned.T
    places = problem.scan_places(density)
    grid = problem.inside(problem.origin + lines[:, None] * places[:, None])  # (lines, places, k)
    shape = (len(runs), len(lines), len(places))
    every = np.tile(grid.reshape(-1, grid.shape[-1]), (len(runs), 1))
    ends, floor = _profile(problem, every, runs.repeat(len(lines) * len(places)), accuracy)

    # The profile's slope along a line is the score there, once Newton's last step is taken.
    score = ends.score + np.vecdot(ends.hessian, ends.step[:, None])
    rise = np.vecdot(score.reshape(*shape, -1), lines[:, None])

    # A climb that had nearly arrived takes that step too, as its parabola describes it.
    gain = np.vecdot(ends.score, ends.step) / 2
    nearly = ~ends.settled & (gain > 0) & (gain < accuracy)
    theta = problem.inside(np.where(nearly[:, None], ends.theta + ends.step, ends.theta))
    value = np.where(nearly, ends.value + gain, ends.value).reshape(shape)

    # If the profile rises towards a neighbour, yet the neighbour is no higher, a top lies between
    # them. A point at the end of a line is its own neighbour.
    uphill = (np.arange(len(places)) + np.where(rise > 0, 1, -1)).clip(0, len(places) - 1)
    level = np.abs(rise) * (1 + np.abs(places)) < _LEVEL * problem.likelihood.size[runs, None, None]
    tops = (value >= np.take_along_axis(value, uphill, axis=2)) & ~level

    # A top counts if it is high, or rises steeply enough to be. So does a low one that the next
    # point rises back towards, since a spike may stand between the two.
    high = value + rise * (places[uphill] - places) > floor[runs, None, None]
    faced = rise * np.take_along_axis(rise, uphill, axis=2) < 0
    hills = tops & (high | faced)
    return Scan(
        theta=theta.reshape(len(runs), -1, grid.shape[-1]),
        value=value.reshape(len(runs), -1),
        hills=hills.reshape(len(runs), -1),
        score=score.reshape(len(runs), -1, grid.shape[-1]),
    )


def _lines(slopes: int) -> Array:
    """The directions to scan: each axis and, with few slopes, the diagonals between any two."""
    axes = np.eye(slopes)
    if slopes > _MOST_FOR_DIAGONALS:
        return axes
    diagonals = [a + sign * b for a, b in itertools.combinations(axes, 2) for sign in (-1, 1)]
    return np.array([*axes, *diagonals])


def _profile(problem: Problem, theta: Array, runs: Array, accuracy: float) -> tuple[Climb, Array]:
    """Climb at the slopes of each theta. Also each run's floor, below which no point matters."""
    likelihood = problem.likelihood
    margin = _MARGIN + _MARGIN_PER_SIZE * likelihood.size
    floor = np.full(len(margin), -np.inf)

    def climb_some(theta: Array, runs: Array) -> Climb:
        def far_enough(climbs: Array, value: Array, forecast: Forecast) -> Array:
            own = runs[climbs]
            np.maximum.at(floor, own, value - margin[own])
            too_low = value + _OPTIMISM * forecast.gain + _LEEWAY < floor[own]
            return (too_low | (forecast.gain < accuracy)) & (forecast.least_curvature > 0)

        start, objective = problem.at_slopes(theta, runs)
        axes, size = problem.profiled, likelihood.size[runs]
        return climb(
            objective,
            start,
            axes,
            size,
            iterations=_MOST_STEPS,
            stop_early=far_enough,
            walls=problem.walls,
        )

    ends = joined([climb_some(theta[some], runs[some]) for some in likelihood.chunks(len(theta))])
    return ends, floor
