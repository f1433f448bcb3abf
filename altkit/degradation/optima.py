"""The best three-point plans: new specimens, and specimens aged to the end at two temperatures.

With three points for three parameters, the estimate is in effect a weighted sum of the three mean
log values. Its variance is sum(weight ** 2 / share), which is least for shares in proportion to
|weight|. That leaves one dimension, in which the optimum is known.
"""

import itertools
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..models.relations import Arrhenius
from .model import Model, coldness
from .plans import Plan, checked, standardised


@dataclass(frozen=True)
class StandardOptimum:
    """The shares (new, low, high), the standardised low temperature, and Lee's scaled variance."""

    fractions: tuple[float, ...]
    eta: float
    scaled_variance: float


@dataclass(frozen=True, eq=False)
class Optimum:
    """The plan, its specimens (new, low, high), and the variance of the log quantile with them."""

    plan: Plan
    counts: tuple[int, ...]
    eta: float
    variance: float


def optimize_standard_plan(q: float, p_f: float, p_d: float, p_h: float) -> StandardOptimum:
    """The three-point plan that estimates the `q` quantile of life at use temperature best.

    Parameters
    ----------
    p_f : the fraction below the threshold when new
    p_d, p_h : that fraction at the end of the test, at the use and at the highest temperature

    `eta` runs in 1 / kelvin from 0 at the highest temperature to 1 at use. `scaled_variance` is
    `n Avar(t_q) / (end * sigma * exp(gamma0) / beta0) ** 2`, as in Lee's Table 1.

    >>> best = optimize_standard_plan(q=0.1, p_f=4e-5, p_d=5e-5, p_h=0.1)
    >>> [round(x, 3) for x in (*best.fractions, best.eta)], round(best.scaled_variance, 1)
    ([0.332, 0.525, 0.144, 0.256], 409.3)
    """
    beta0, gamma0, margin = standardised(q, p_f, p_d, p_h)
    eta, sizes = _optimum(margin / beta0, gamma0)
    variance = sizes.sum() ** 2 + special.ndtri(q) ** 2 / 2
    return StandardOptimum(tuple((sizes / sizes.sum()).tolist()), eta, float(variance))


def optimize_plan(
    model: Model,
    p: float,
    temperature: float,
    threshold: float,
    *,
    end: float,
    highest: float,
    n: int,
) -> Optimum:
    """The best three-point plan for the `p` quantile of life at the use `temperature`.

    It ages specimens until `end`, at the `highest` temperature and at one between that and use.
    Each point gets at least one of the `n` specimens.

    >>> model = Model(alpha=2.473, beta=2.96e11, gamma=16652.6, sigma=0.451)
    >>> best = optimize_plan(model, 0.1, 150, threshold=2, end=64, highest=275, n=1000)
    >>> best.counts, best.plan.temperatures.round(1).tolist()
    ((322, 511, 167), [150.0, 257.5, 275.0])
    """
    margin, n = checked(model).margin(p, threshold), validate.whole(n, "n", 4)
    ends = validate.number(temperature, "temperature"), validate.number(highest, "highest")
    cold, hot = coldness(ends, model.unit)
    if highest <= temperature:
        raise AltError(f"highest ({highest:g}) must exceed the use temperature ({temperature:g}).")
    gamma0 = validate.positive(model.gamma, "For heat to speed up a test, gamma") * (cold - hot)
    beta0 = float(model.drop(validate.positive(end, "end"), highest))
    if beta0 < 1e-50 * margin:
        raise AltError(f"Under this model nothing degrades by {end:g} at {highest:g}. Check units.")
    counts, eta = _whole(margin / beta0, gamma0, n)
    relation = Arrhenius(model.unit)
    low = np.interp(1 / (hot + eta * (cold - hot)), relation.kelvin(ends), ends)
    plan = Plan([0, end, end], [temperature, low, highest], counts)
    return Optimum(plan, counts, eta, plan.variance(model, p, temperature, threshold, n))


def _weights(eta: float, reach: float, gamma0: float) -> Array:
    """The weights of the new, low and high points. `reach` is Q / beta0: the quantile of life at
    the highest temperature, over the length of the test."""
    low, high = reach * np.exp(gamma0 * eta) / eta, -reach * (1 - eta) / eta
    return np.array([1 - low - high, low, high])


def _optimum(reach: float, gamma0: float) -> tuple[float, Array]:
    """The best eta, and the sizes of its weights.

    The weights add up to 1. While the new specimens' is negative, the sizes add up to 2 low - 1,
    which is least at eta = 1 / gamma0. While it is positive they add up to 1 - 2 high, which falls
    as eta grows. And that weight itself falls as eta grows, so it changes sign once at most.
    """

    def new(eta: float) -> float:
        return _weights(eta, reach, gamma0)[0]

    eta = min(1 / gamma0, 1.0)
    crosses = new(eta) > 0
    if crosses:
        eta = 1.0 if new(1) >= 0 else optimize.brentq(new, eta, 1, xtol=1e-14)
    sizes = np.abs(_weights(eta, reach, gamma0))
    if crosses and eta < 1:
        sizes[0] = 0
    if not sizes.all():
        idle = "the highest temperature" if eta == 1 else "new specimens"
        warn(
            f"The optimum has no use for {idle}. Without that point the model cannot be fitted, "
            "and with a token one it is fitted poorly: move some specimens there, and check the "
            "variance of that plan."
        )
    return float(eta), sizes


def _whole(reach: float, gamma0: float, n: int) -> tuple[tuple[int, ...], float]:
    """The best whole numbers of specimens, and their eta: a descent from the optimum's shares."""

    @cache
    def least(counts: tuple[int, ...]) -> tuple[float, float]:
        def variance(eta: float) -> float:
            return np.sum(_weights(eta, reach, gamma0) ** 2 / counts)

        options = {"xatol": 1e-10}
        eta = optimize.minimize_scalar(variance, bounds=(0, 1), options=options).x
        return min((variance(eta), float(eta)), (variance(1), 1.0))

    sizes = _optimum(reach, gamma0)[1]
    new, _, high = (1 + int(share) for share in (n - 3) * sizes / sizes.sum())
    counts: tuple[int, ...] = new, n - new - high, high
    while True:
        moves = itertools.product(range(-2, 3), repeat=2)
        near = [(counts[0] + i, counts[1] - i - j, counts[2] + j) for i, j in moves]
        best = min((each for each in near if min(each) > 0), key=least)
        if least(best)[0] >= least(counts)[0] * (1 - 1e-13):
            return counts, least(counts)[1]
        counts = best
