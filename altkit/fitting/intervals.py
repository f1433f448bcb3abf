"""Confidence bounds for any smooth function of the parameters.

The function is given on a scale with no bounds, as `g(params)` for a batch of parameters. A bound
that the data do not close comes back as -inf or inf.
"""

import itertools
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from ..base.validate import Array
from ..inference.newton import climb
from ..models.targets import Function
from .likelihood import Likelihood
from .maximum import Maximum, Search

_STEP = 1e-4


@np.errstate(all="ignore")
def differences(search: Search, g: Function, theta: Array, second: bool = False) -> list[Array]:
    """g at each theta, its gradient along the search's axes, and its Hessian there if asked."""
    eye = np.eye(search.axes.shape[1])
    pairs = list(itertools.combinations(range(len(eye)), 2)) if second else []
    shifts = np.vstack([eye, *(eye[i] + eye[j] for i, j in pairs)])
    shifts = _STEP * np.vstack([0 * eye[0], shifts, -shifts]) @ search.axes.T
    params = search.likelihood.effect.natural((theta[:, None] + shifts).reshape(-1, theta.shape[1]))
    values = np.concatenate([g(params[0][i : i + 500]) for i in range(0, len(params[0]), 500)])
    values = values.reshape(len(theta), len(shifts), *values.shape[1:])
    up, down = np.split(values[:, 1:] - values[:, :1], 2, axis=1)
    result = [values[:, 0], (up - down)[:, : len(eye)] / (2 * _STEP)]
    if second:
        bends = (up + down) / _STEP**2
        hessian = bends[:, : len(eye), None] * eye
        for k, (i, j) in enumerate(pairs, len(eye)):
            hessian[:, i, j] = hessian[:, j, i] = (bends[:, k] - bends[:, i] - bends[:, j]) / 2
        result.append(hessian)
    return result


def standard_errors(search: Search, g: Function, theta: Array, cov: Array) -> tuple[Array, Array]:
    """g and its delta-method standard error, for covariances along the search's axes."""
    value, gradient = differences(search, g, theta)
    with np.errstate(invalid="ignore"):
        return value, np.sqrt(np.einsum("bi...,bij,bj...->b...", gradient, cov, gradient))


def likelihood_bound(search: Search, found: Maximum, g: Function, se: float, z: float) -> float:
    """The value of g at which the signed root of the likelihood-ratio statistic is z.

    To profile g without solving for a parameter, a spring pulls g towards a goal, and the
    likelihood less the spring's energy is maximised. Wherever that comes to rest is exactly on the
    profile. The goal moves outwards until the likelihood has fallen far enough.
    """
    cutoff, side = found.top.value[0] - z * z / 2, np.sign(z)
    back, run = np.linalg.pinv(search.axes), np.zeros(1, int)
    size = search.likelihood.failures

    def pull(start: Array, goal: float, stiffness: float) -> tuple[Array, float, float]:
        def objective(theta: Array, _: Array) -> tuple[Array, ...]:
            llf, score, hessian = search.objective(theta, run)
            value, slope, bend = differences(search, g, theta, second=True)
            force, slope = stiffness * (goal - value[0]), slope @ back
            hessian += force * back.T @ bend @ back - stiffness * slope.T @ slope
            return llf - force**2 / stiffness / 2, score + force * slope, hessian

        theta = climb(objective, start, search.axes, size, iterations=40, tolerance=1e-5).theta
        return theta, differences(search, g, theta)[0][0], search.objective(theta, run)[0][0]

    # Start from the outermost point known to be inside: the region need not be in one piece.
    inside = found.top.theta
    if found.scan is not None and len(points := found.scan.theta[found.scan.value > cutoff]):
        heights = search.objective(points, run.repeat(len(points)))[0]
        inside = np.vstack([inside, points[heights > cutoff]])
    values = differences(search, g, inside)[0]
    best = int(np.nanargmax(side * values))
    theta, value, stride = inside[best : best + 1], values[best], min(abs(z) * se, 3.0)
    for _ in range(40):
        if abs(value) > 700 or stride < 1e-4 * min(abs(z) * se, 1):
            break
        goal, stiffness = value + side * stride, 30 * max(z * z, 0.01) / stride**2
        ahead, reached, llf = pull(theta, goal, stiffness)
        if llf < cutoff:
            tried = {value: pull(theta, value, stiffness), goal: (ahead, reached, llf)}

            def excess(goal: float, tried: dict = tried, stiffness: float = stiffness) -> float:
                if goal not in tried:
                    nearest = min(tried, key=lambda other: abs(other - goal))
                    tried[goal] = pull(tried[nearest][0], goal, stiffness)
                return np.sqrt(max(2 * (found.top.value[0] - tried[goal][2]), 0)) - abs(z)

            if excess(value) < 0:
                root = optimize.brentq(excess, value, goal, xtol=1e-7 * stride)
                if abs(excess(root)) < 1e-4:
                    return float(tried[root][1])
            stride /= 4  # the profile jumped: come closer, with a stiffer spring
        else:
            progress = side * (reached - value)
            theta, value = (ahead, reached) if progress > 0 else (theta, value)
            stride *= 2 if progress > stride / 2 else 0.25
    return float(side * np.inf)


def bootstrap_values(
    search: Search, found: Maximum, g: Function, draws: int, rng: np.random.Generator
) -> Array:
    """g for refits in which each unit has an exponential random weight; NaN if one has no maximum.

    Unlike resampling, no unit ever drops out, so every draw keeps its failures.
    """
    form, rows = search.likelihood.form, search.likelihood.rows
    params = search.params(found.top.theta)
    values, step = np.full(draws, np.nan), min(2_000_000 // rows.count.size + 1, 1000)
    for first in range(0, draws, step):
        runs = np.arange(min(step, draws - first))
        weights = rng.gamma(rows.count[0], size=(len(runs), rows.count.size))
        refit = Search(Likelihood(form, replace(rows, count=weights)), search.held)
        top, good = refit.run_from(params)
        if good.any():
            values[first + runs[good]] = g(refit.params(top.theta[good]))
    return values


def bootstrap_bound(search: Search, values: Array, value: float, level: float) -> float:
    """The bias-corrected percentile bound with `level` below it, widened for a small sample.

    The draws scatter as if the fit were the truth, which is too little, just as a normal sample's
    variance over n is. So the bound is stretched by the factor that would make it exact there, with
    failures in place of n. Draws without a value count against the bound.
    """
    failures, z = search.likelihood.failures[0], special.ndtri(level)
    df = failures - search.axes.shape[1]
    below = (np.sum(values < value) + 0.5) / (np.sum(~np.isnan(values)) + 1)
    worst = np.nan_to_num(values, nan=np.sign(z) * 1e300, posinf=1e300, neginf=-1e300)
    bound = np.quantile(worst, special.ndtr(z + 2 * special.ndtri(below)), method="weibull")
    if df <= 0 or abs(bound) > 1e100:
        return float(np.sign(z) * np.inf)
    return float(value + (bound - value) * special.stdtrit(df, level) / z * np.sqrt(failures / df))
