"""Starting values, worked out from the data so that users need give none."""

import numpy as np

from ..base.arrays import ALL, Array, pick, weighted_outer, weighted_sum
from ..inference.problem import Problem
from ..models.specification import LOCATION, SCALE
from .likelihood import LifeLikelihood
from .standardised import Standardise
from .unanchored import Unanchored

_ONE_SD = np.array([0.16, 0.84])  # the fractions below -1 and 1 standard deviation of a normal
_REACH = 6  # at the start, no unit's z is further than this above the middle of the failures
_TAIL = 0.6  # of the distribution's span: nor does any failure lie further out in the lower tail
_LEAST_START = 1e-5  # a smaller scatter may be rounding, and is no sigma to start from
_ROUNDS = 3  # of Newton's method, to bring the intercept into its range
_RIDGE = 1e-9  # keeps least squares solvable in a run whose stresses do not vary


def least_squares_slopes(
    likelihood: LifeLikelihood, theta: Array, axes: Array, runs: Array
) -> Array:
    """At constant stress, move theta along `axes` to fit the log times, as if all had failed."""
    of_mu = likelihood.spec.mu_slopes
    exposure = likelihood.standardise.integral(theta[:, of_mu], runs)
    log_time, x = exposure.log_w, exposure.mean
    weights = np.broadcast_to(pick(likelihood.points.count, runs), log_time.shape)
    weights = weights / (weights.sum(axis=1, keepdims=True) + np.finfo(float).tiny)

    columns = np.tensordot(axes[of_mu].T, x, axes=1)
    columns = np.concatenate([np.ones((1, *columns.shape[1:])), columns])
    products = weighted_outer(columns, weights) + _RIDGE * np.eye(len(columns))
    fitted = np.linalg.solve(products, weighted_sum(columns, weights * log_time)[..., None])
    return theta + fitted[:, 1:, 0] @ axes.T


def fill_in(
    likelihood: LifeLikelihood,
    standardise: Standardise,
    theta: Array,
    runs: Array,
    *,
    log_sigmas: tuple[float, float],
) -> Array:
    """Give each theta a sigma and an alpha under which no row of the data is wildly unlikely.

    ln sigma stays within `log_sigmas`, which are equal if it is held.
    """
    distribution, (units, failures) = likelihood.spec.distribution, _weights(likelihood, runs)
    theta = theta.copy()
    theta[:, LOCATION] = 0

    def spread() -> tuple[Array, Array, Array, Array]:
        """The failures' mean z, each z less that, the lowest failure, and the highest unit."""
        z = standardise(theta, ALL).z
        middle = np.vecdot(failures, z)
        y = np.where(units > 0, z - middle[:, None], 0)
        return middle, y, np.min(y * (failures > 0), axis=1), y.max(axis=1)

    # Sigma matches the scatter of the failures, but is large enough to bring in every unit.
    if log_sigmas[0] < log_sigmas[1]:
        theta[:, SCALE] = 0  # at a sigma of 1, z is the log of the exposure
        _, y, lowest, highest = spread()
        low, high = distribution.ppf(_ONE_SD)
        sigma = np.sqrt(np.vecdot(failures * y, y)) / ((high - low) / 2)
        reach_below = max(-distribution.span[0] / 2, _REACH)
        sigma = np.maximum(sigma, np.maximum(highest / _REACH, -lowest / reach_below))
        theta[:, SCALE] = np.log(np.where(sigma > 0, np.maximum(sigma, _LEAST_START), 1))
    theta[:, SCALE] = theta[:, SCALE].clip(*log_sigmas)

    # Alpha sets z at the middle of the failures. For a Weibull, the best one has
    # Σ exp(z) over all units = the number of failures.
    middle, y, lowest, highest = spread()
    z_middle = -highest - np.log(np.vecdot(units, np.exp(y - highest[:, None])))

    # Another distribution takes the z of the same probability, unless that puts the earliest
    # failure too far into its tail.
    if not distribution.is_weibull:
        probability = -np.expm1(-np.exp(z_middle.clip(-30, 1)))  # the clip keeps it off 0 and 1
        lowest_allowed = _TAIL * distribution.span[0]
        z_middle = np.maximum(distribution.ppf(probability), lowest_allowed - lowest)
    theta[:, LOCATION] = middle - z_middle
    return theta


def unanchored_start(likelihood: LifeLikelihood, theta: Array, runs: Array) -> Array:
    """`fill_in` for coordinates without an anchor. The intercept may be left outside its range."""
    outer = likelihood.standardise
    assert isinstance(outer, Unanchored)
    inner = outer.anchored.theta_of(outer.params(theta))
    inner = fill_in(
        likelihood, outer.anchored.at_slopes(inner, runs), inner, runs, log_sigmas=(-np.inf, np.inf)
    )
    return outer.theta_of(outer.anchored.params(inner))


def slopes_for_intercept(
    problem: Problem, likelihood: LifeLikelihood, theta: Array, runs: Array
) -> Array:
    """Move the slopes until the intercept that suits them is one that the problem allows."""
    outer, axes = likelihood.standardise, problem.slope_axes
    assert isinstance(outer, Unanchored)
    for _ in range(_ROUNDS if axes.size else 0):
        theta = unanchored_start(likelihood, theta, runs)
        miss = (problem.inside(theta) - theta)[:, LOCATION, None]
        inner = outer.anchored.theta_of(outer.params(theta))
        gradient = outer.anchored.jacobian(inner)[:, LOCATION] @ axes
        step = miss * gradient / np.vecdot(gradient, gradient)[:, None]
        theta = problem.inside(theta + np.nan_to_num(step, posinf=0, neginf=0) @ axes.T)
    return theta


def _weights(likelihood: LifeLikelihood, runs: Array) -> tuple[Array, Array]:
    """The units and the failures at each point, as parts of all the failures."""
    points = likelihood.points
    units = pick(points.count, runs).copy()
    units[:, points.interval_ends] /= 2  # an interval's units are shared between its two ends
    units[:, points.interval_starts] /= 2
    units[:, points.entries] = 0
    failures = units.copy()
    failures[:, points.survivors] = 0
    total = failures.sum(axis=1, keepdims=True)
    return units / total, failures / total
