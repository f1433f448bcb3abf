"""Look for hills in the likelihood, on lines that run far out through the slopes.

At each point of a line the slopes are fixed, and alpha and sigma are set to their best values.
"""

import itertools
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from .checks import Array
from .effect import total
from .likelihood import Likelihood
from .space import Space

_RADII = 2.0 ** np.arange(-1, 8)
_PLACES = np.append(-_RADII[::-1], _RADII)  # along each line, in units of the slopes' axes


class Scan(NamedTuple):
    """The profile likelihood, as (runs, points). It is accurate only near its highest value."""

    theta: Array
    value: Array
    hills: Array  # True at the highest point of each hill that may hold the maximum
    start: Array  # for a point on a hill, a guess at the hill's top


@np.errstate(all="ignore")
def scan(space: Space, runs: Array, close: float = 0.003) -> Scan:
    """Scan some runs. A point tops a hill if the next point in its uphill direction is lower.

    A point is done once Newton's method has less than `close` left to gain there.
    """
    likelihood, lines = space.likelihood, _lines(len(space.to_axes)) @ space.slope_axes.T
    grid = space.origin + (lines[:, None] * _PLACES[:, None]).reshape(-1, lines.shape[1])
    owners = runs.repeat(len(grid))
    best = np.full(likelihood.runs, -np.inf)
    profile = _by_climbing if likelihood.form.by_hazard else _profile
    theta, value, score = likelihood.in_chunks(
        partial(profile, space, best, close), np.concatenate([grid] * len(runs)), owners
    )
    here = np.arange(len(value))
    place, line = here % len(_PLACES), here // len(_PLACES) % len(lines)
    rise = (score * lines[line]).sum(axis=1)
    way = np.where(rise > 0, 1, -1)
    way[(place + way) % (len(_PLACES) + 1) == len(_PLACES)] = 0  # a line's end
    fall = value - value[here + way]
    hills = (fall >= 0) & (np.abs(rise) > 0) & (value > _worth(likelihood, best)[owners])

    # The top of a parabola through the point, with its gradient, and through the next one.
    rise *= _PLACES[place + way] - _PLACES[place]
    part = (rise / (rise + fall) / 2)[:, None]
    start = np.where((part > 0) & (part < 1), theta + part * (theta[here + way] - theta), theta)
    shape = len(runs), len(grid)
    theta, start = theta.reshape(*shape, -1), start.reshape(*shape, -1)
    return Scan(theta, value.reshape(shape), hills.reshape(shape), start)


@cache
def _lines(slopes: int) -> Array:
    """Directions along each axis, and along the diagonals between two."""
    steps = itertools.product((-1.0, 0.0, 1.0), repeat=slopes)
    return np.array([s for s in steps if s > (0,) * slopes and np.count_nonzero(s) <= 2])


def _worth(likelihood: Likelihood, best: Array) -> Array:
    """The least value that deserves a closer look: a higher peak may hide between points."""
    return best - 3 - 0.1 * likelihood.failures


def _profile(space: Space, best: Array, close: float, slopes: Array, runs: Array) -> tuple[Array, ...]:
    """The best theta for each of the slopes, its value, and the score in the slopes there.

    With the slopes fixed, z = k * y - alpha, where k is the factor by which sigma shrinks. The
    likelihood is concave in (alpha, k), and the exposure is worked out only once. `best` keeps the
    highest value seen in each run.
    """
    likelihood, theta = space.likelihood, space.start(slopes, runs)
    at, size = likelihood.effect(theta, runs), likelihood.failures[runs]
    exact, rates = likelihood.rates(at, runs)
    y, failures = -at.dz[-1], exact.sum(axis=1)
    at.dz[-1] = y
    most = np.exp(theta[:, -1]) / space.least_sigma(slopes)

    # alpha, k, their Newton steps, twice the gain that those promise, the value, and the score.
    state = np.zeros((6 + slopes.shape[1], len(theta)))
    state[0], state[1], state[5] = theta[:, 0], 1, -np.inf
    for _ in range(12):
        alpha, k = state[:2] + state[2:4]
        value, score, hessian, _ = likelihood.of_z(k[:, None] * y - alpha[:, None], at.dz, runs)
        value += rates + failures * np.log(k)
        by_alpha, by_k = score[:, 0], score[:, -1] + failures / k
        a, b = 1e-9 * size - hessian[:, 0, 0], -hessian[:, 0, -1]
        c = (failures + 1e-9 * size) / k**2 - hessian[:, -1, -1]
        to_k = (a * by_k - b * by_alpha) / (a * c - b * b) * (space.sigma is None)
        to_alpha = (by_alpha - b * to_k) / a
        gain = to_alpha * by_alpha + to_k * by_k
        shift = hessian[:, 1:-1, 0].T * to_alpha + hessian[:, 1:-1, -1].T * to_k
        pull = (score[:, 1:-1].T + shift) * (k + to_k)
        short = np.maximum(np.maximum(np.abs(to_alpha) / 8, -to_k / k / 0.8), 1)
        better = (value + 0 * gain >= state[5]) & (k < most)
        state[2:4] /= 4  # where the step went too far, try a shorter one
        new = np.array([alpha, k, to_alpha / short, to_k / short, gain, value, *pull])
        state = np.where(better, new, state)
        np.maximum.at(best, runs, state[5])
        gain, value = state[4:6]
        if not ((gain > close) & (value + 4 * gain + 2 > _worth(likelihood, best)[runs])).any():
            break
    done = state[4] <= close
    theta[:, 0], k = state[:2] + state[2:4] * done
    theta[:, -1] -= np.log(k)
    score = state[6:].T + total(at.d_log_rate[1:-1], exact)
    return theta, state[5] + state[4] * done / 2, score


def _by_climbing(space: Space, best: Array, close: float, slopes: Array, runs: Array) -> tuple[Array, ...]:
    """The same where hazards add, so that z is no straight line in 1 / sigma."""
    likelihood, theta = space.likelihood, space.start(slopes, runs)
    np.fmax.at(best, runs, space.objective(theta, runs)[0])
    others = space.axes[:, ~space.axes[1:-1].any(axis=0)]
    worth = _worth(likelihood, best)[runs]
    end = space.climb(theta, runs, others, target=worth, tolerance=0.01, iterations=10)
    value, score, _ = space.objective(end.theta, runs)
    np.fmax.at(best, runs, value)
    return end.theta, np.where(np.isfinite(value), value, -np.inf), score[:, 1:-1]
