"""Shortcuts for speed alone: find the hill cheaply, and then climb it with all the rows.

Where anything is in doubt a shortcut gives up, and the plain search is run. docs/measurements.md
shows what each saves against the benchmarks' floors.
"""

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..inference.maximum import INTERVAL_FALL, far_from
from ..inference.scan import scan
from ..inference.search import climb_to_highest, find_maximum
from ..models.exposure.integral import PiecewiseIntegral
from .condensed import condensed
from .likelihood import LifeLikelihood
from .problem import LifeMaximum, LifeProblem

_FEW_FAILURES = 30  # so few rows can nearly line up at some slopes, which makes a narrow peak
_MANY_ROWS = 400  # fewer are not worth thinning
_BLOCKS = 3  # for each unit of the logit of a row's rank
_HIGH, _HIGH_FOR_EACH_FAILURE = 2, 0.02  # how near the best a point must be to count as high
_ROUGHNESS = 0.25  # of that margin: the error that a point of the rough scan may have
_SAMPLE = 20_000  # at constant stress: rows in the stand-in of data with three times as many
_MOMENTS = (5, 12, 30)  # of a long log's stress, tried in turn
_REACHES, _ERROR = (1.5, 4), 1e-3  # so many standard errors out, steps may be off by this part
_HOPELESS = 100  # a fall in log-likelihood beyond which it matters no more how far
_GOLDEN = (np.sqrt(5) - 1) / 2  # its multiples spread evenly, and fall in with no pattern of rows


def by_shortcut(problem: LifeProblem) -> LifeMaximum | None:
    """The maximum of one run, or None if no shortcut applies or can be sure."""
    if problem.needs_scan:
        found = _from_condensed(problem) or _from_scan(problem)
    else:
        found = _from_sample(problem)
    return found if found is not None and found.exists[0] else None


def _from_sample(problem: LifeProblem) -> LifeMaximum | None:
    """With one hill, start from the maximum of an even sample."""
    likelihood, order = problem.likelihood, problem.likelihood.points.order
    if len(order) <= 3 * _SAMPLE:
        return None
    rows = order[(np.arange(_SAMPLE) * _GOLDEN % 1 * len(order)).astype(int)]
    rough = find_maximum(problem.over(_stand_in(likelihood, rows, likelihood.count[0, rows])))
    return climb_to_highest(problem, rough.top.theta, likelihood.runs) if rough.exists[0] else None


def _from_condensed(problem: LifeProblem) -> LifeMaximum | None:
    """Search with steps in place of a long log. Trust them if they agree with it far out."""
    likelihood = problem.likelihood
    for moments in _MOMENTS:
        if (stand_in := condensed(likelihood, moments)) is None:
            return None
        rough = find_maximum(problem.over(stand_in))
        if not rough.exists[0]:
            return None
        theta = _far_points(rough)
        runs = np.zeros(len(theta), int)
        values = np.array([each(theta, runs).value for each in (likelihood, stand_in)])
        true_fall, fall = np.fmin(rough.llf - values, _HOPELESS)
        if np.all(np.abs(fall - true_fall) < _ERROR * np.maximum(true_fall, 1)):
            found = climb_to_highest(problem, rough.top.theta, likelihood.runs)
            return replace(found, scan=rough.scan, ends=rough.ends, stand_in=stand_in)
    return None


def _far_points(found: LifeMaximum) -> Array:
    """Where each slope is as far out as a bound is likely to take it."""
    problem, seen = found.problem, found.scan
    shifts = (found.cov / np.sqrt(found.cov.diagonal())[:, None])[: problem.slope_count]
    shifts = np.vstack([sign * reach * shifts for reach in _REACHES for sign in (-1, 1)])
    theta = found.top.theta + shifts @ problem.axes.T
    high = theta[:0] if seen is None else seen.theta[seen.value > found.llf - 2 * INTERVAL_FALL]
    high = high[far_from(problem, high, found.top.theta[0])]
    return np.vstack([theta, high[:1], high[-1:]])


def _from_scan(problem: LifeProblem) -> LifeMaximum | None:
    """Scan roughly. Trust it if it shows one hill that falls away, where stress shortens life."""
    likelihood, runs = problem.likelihood, problem.likelihood.runs
    rows, spec = likelihood.rows, likelihood.spec
    if np.count_nonzero(rows.upper < np.inf) < _FEW_FAILURES:
        return None
    margin = _HIGH + _HIGH_FOR_EACH_FAILURE * likelihood.size[0]
    seen = scan(
        problem.over(thinned(likelihood)), runs, problem.least_density, accuracy=_ROUGHNESS * margin
    )
    if seen.hills.sum() != 1:
        return None
    theta, value = seen.theta[0], seen.value[0]
    found = climb_to_highest(problem, _summit(theta, value, seen.score[0]), runs)
    top = found.top.theta[0]
    doubtful = far_from(problem, theta[value > value.max() - margin], top).any()
    grows = spec.predictor.life_grows(top[None, spec.mu_slopes], likelihood.standardise.tested)
    return None if doubtful or grows[0] else found


def _summit(theta: Array, value: Array, score: Array) -> Array:
    """Theta at the top of a cubic through a scan's best point, its slope, and its neighbours.

    So good a start often spares the climb one of its four steps.
    """
    best = value.argmax()
    around = np.clip([best - 1, best, best + 1], 0, len(value) - 1)
    before, _, after = value[around] - value[best]
    if not -np.inf < before + after < 0:
        return theta[[best]]

    # The cubic is a t + b t² + c t³, with t from -1 at `before` to 1 at `after`.
    a = score[best] @ (theta[around[2]] - theta[around[0]]) / 2
    b, c = (after + before) / 2, (after - before) / 2 - a
    t = np.clip(a / (np.sqrt(max(b * b - 3 * a * c, 0)) - b), -1, 1)
    return np.array([[t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2]]) @ theta[around]


def thinned(likelihood: LifeLikelihood) -> LifeLikelihood:
    """Nearly the same likelihood at any slopes, from fewer rows.

    Rows of one kind that end in one piece of a history are put in order of time and cut into
    blocks, and each block's median row stands for it. Under a steep slope the first and the last
    rows decide, so blocks shrink to single rows towards the ends.
    """
    points, integral = likelihood.points, likelihood.standardise.integral
    size = len(points.order)
    if size < _MANY_ROWS or not isinstance(integral, PiecewiseIntegral) or len(points.late):
        return likelihood
    group = 3 * integral.place.piece[0, :size]  # three kinds of row in each piece
    group[points.survivors] += 1
    group[points.interval_ends] += 2
    by_time = np.argsort(points.times[0, :size])
    order = by_time[np.argsort(group[by_time], kind="stable")]

    group, sizes = group[order], np.bincount(group)
    rank = np.arange(size) - (sizes.cumsum() - sizes)[group] + 0.5  # within its group
    block = np.floor(_BLOCKS * np.log(rank / (sizes[group] - rank)))
    last_of_block = np.append((np.diff(block) != 0) | (np.diff(group) != 0), True)

    so_far = points.count[0, order].cumsum()
    count = np.diff(so_far[last_of_block], prepend=0)
    medians = order[np.searchsorted(so_far, so_far[last_of_block] - count / 2)]
    return _stand_in(likelihood, points.order[medians], count)


def _stand_in(likelihood: LifeLikelihood, rows: Array, count: Array) -> LifeLikelihood:
    """The likelihood of some rows with new counts. It keeps the anchor, and so the coordinates."""
    lower, upper = likelihood.rows.lower[0, rows], likelihood.rows.upper[0, rows]
    return likelihood.with_rows(rows, lower, upper, count)
