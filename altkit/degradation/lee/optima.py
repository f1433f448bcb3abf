"""The best three-point plans: new specimens, and specimens aged to the end at two temperatures.

With three points for three parameters, the estimate is in effect a weighted sum of the three mean
log values. Its variance is sum(weight ** 2 / share), which is least for shares in proportion to
|weight|. That leaves one dimension, the low temperature. For one model its optimum is known. The
mean variance under several models has the same form, with the mean of each weight ** 2.
"""

import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, special

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError, warn
from ...models.relations import Arrhenius
from .model import Model, coldness
from .plans import Plan, checked, standardised

_IDLE = 1e-6  # a share below this is 0, to the precision of the search


@dataclass(frozen=True)
class StandardOptimum:
    """The shares (new, low, high), the standardised low temperature, and Lee's scaled variance."""

    fractions: tuple[float, ...]
    eta: float
    scaled_variance: float


@dataclass(frozen=True, eq=False)
class Optimum:
    """The plan, its specimens (new, low, high), and the variance of the log quantile with them.

    For several models it is the mean of their variances.
    """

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
    return StandardOptimum(tuple(_shares(sizes).tolist()), eta, float(variance))


def optimize_plan(
    model: Model | Sequence[Model] | Mapping[Hashable, Model],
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
    Each point gets at least one of the `n` specimens. For a list or a dict of equally likely
    models, it is the three-point plan of least mean variance.

    >>> model = Model(alpha=2.473, beta=2.96e11, gamma=16652.6, sigma=0.451)
    >>> best = optimize_plan(model, 0.1, 150, threshold=2, end=64, highest=275, n=1000)
    >>> best.counts, best.plan.temperatures.round(1).tolist()
    ((322, 511, 167), [150.0, 257.5, 275.0])
    """
    models, n = _models(model), validate.whole(n, "n", 4)
    margins = [each.margin(p, threshold) for each in models]
    unit = models[0].unit
    ends = validate.number(temperature, "temperature"), validate.number(highest, "highest")
    cold, hot = coldness(ends, unit)
    if highest <= temperature:
        raise AltError(f"highest ({highest:g}) must exceed the use temperature ({temperature:g}).")
    terms = []
    for each, margin in zip(models, margins, strict=True):
        gamma = validate.positive(each.gamma, "For heat to speed up a test, gamma")
        beta0 = float(each.drop(validate.positive(end, "end"), highest))
        if beta0 < 1e-50 * margin:
            which = "this model" if len(models) == 1 else each
            raise AltError(
                f"Under {which} nothing degrades by {end:g} at {highest:g}. Check units."
            )
        terms.append((margin, margin / beta0, gamma * (cold - hot)))

    def squares(eta: float) -> Array:
        # Dividing by the margin turns the error of a mean log value into that of the log quantile.
        weights = [_weights(eta, reach, gamma0) / margin for margin, reach, gamma0 in terms]
        return np.mean(np.square(weights), axis=0)

    counts, eta = _whole(squares, n)
    low = np.interp(1 / (hot + eta * (cold - hot)), Arrhenius(unit).kelvin(ends), ends)
    plan = Plan([0, end, end], [temperature, low, highest], counts)
    variances = [plan.variance(each, p, temperature, threshold, n) for each in models]
    return Optimum(plan, counts, eta, float(np.mean(variances)))


def _models(given: object) -> list[Model]:
    """One model, or those of a list or a dict, checked."""
    models = [checked(each) for each in validate.planning_values(given).values()]
    if len(scales := {each.unit for each in models}) > 1:
        raise AltError(f"The models must share one temperature scale, not {sorted(scales)}.")
    return models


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
    return float(eta), sizes


def _shares(sizes: Array) -> Array:
    """Shares in proportion to the sizes of the weights, with a warning if one is 0."""
    shares = sizes / sizes.sum()
    new, _, high = shares
    if high == 0 or new < _IDLE:
        idle = "the highest temperature" if high == 0 else "new specimens"
        warn(
            f"The optimum has no use for {idle}. Without that point the model cannot be fitted, "
            "and with a token one it is fitted poorly: move some specimens there, and check the "
            "variance of that plan."
        )
    return shares


def _least(cost: Callable[[float], float]) -> tuple[float, float]:
    """The least cost for an eta above 0 and up to 1, and that eta."""
    eta = optimize.minimize_scalar(cost, bounds=(0, 1), options={"xatol": 1e-10}).x
    return min((cost(eta), float(eta)), (cost(1), 1.0))


def _whole(squares: Callable[[float], Array], n: int) -> tuple[tuple[int, ...], float]:
    """The best whole numbers of specimens, and their eta: a descent from the optimum's shares.

    `squares` gives the three squared weights at an eta.
    """

    @cache
    def least(counts: tuple[int, ...]) -> tuple[float, float]:
        return _least(lambda eta: np.sum(squares(eta) / counts))

    _, start = _least(lambda eta: np.sqrt(squares(eta)).sum())
    shares = _shares(np.sqrt(squares(start)))
    spare = n - 3  # once each of the three points has a specimen
    new, _, high = (1 + int(spare * share) for share in shares)
    counts: tuple[int, ...] = new, n - new - high, high
    while True:
        moves = itertools.product(range(-2, 3), repeat=2)
        near = [(counts[0] + i, counts[1] - i - j, counts[2] + j) for i, j in moves]
        best = min((each for each in near if min(each) > 0), key=least)
        if least(best)[0] >= least(counts)[0] * (1 - 1e-13):
            return counts, least(counts)[1]
        counts = best
