"""Bootstrap bounds, from refits in which each unit has a random exponential weight.

Unlike in resampling, no unit ever drops out, so every draw keeps its failures.
"""

import numpy as np
from scipy import special

from ..base.arrays import Array
from ..base.progress import task
from .maximum import Maximum
from .refit import refit

_WEIGHTS_AT_ONCE, _DRAWS_AT_ONCE = 2_000_000, 1000  # these bound the memory
_WORST = 1e300  # stands for a draw with no value, since a quantile cannot be taken among infinities
_OPEN = 1e100  # a bound beyond this has such a draw in it


def bootstrap_params(found: Maximum, draws: int, rng: np.random.Generator) -> Array:
    """The estimates of each draw; NaN for a draw with no maximum."""
    problem, count = found.problem, found.problem.likelihood.count[0]
    step = min(_WEIGHTS_AT_ONCE // len(count) + 1, _DRAWS_AT_ONCE)
    params = []
    with task("Bootstrap draws", draws) as progress:
        for size in np.diff([*range(0, draws, step), draws]):
            weights = rng.gamma(count, size=(size, len(count)))  # a sum of `count` exponentials
            reweighted = problem.over(problem.likelihood.reweighted(weights))
            params.append(refit(reweighted, found.top.theta))
            progress.done += int(size)
    return np.vstack(params)


def bootstrap_bound(found: Maximum, values: Array, estimate: float, level: float) -> float:
    """The bias-corrected percentile bound with `level` below it, or ±inf if it is open.

    The draws scatter as if the fit were the truth, which is too little, just as a normal sample's
    variance over n is. So the bound is stretched by the factor that would make it exact there, with
    the likelihood's size for n. Draws without a value count against the bound.
    """
    z, n = special.ndtri(level), found.problem.likelihood.size[0]
    df = n - len(found.cov)
    below = (np.sum(values < estimate) + 0.5) / (np.sum(~np.isnan(values)) + 1)
    corrected_level = special.ndtr(z + 2 * special.ndtri(below))
    filled = np.nan_to_num(values, nan=np.sign(z) * _WORST, posinf=_WORST, neginf=-_WORST)
    bound = np.quantile(filled, corrected_level, method="weibull")
    if df <= 0 or abs(bound) > _OPEN:
        return float(np.sign(z) * np.inf)
    stretch = special.stdtrit(df, level) / z * np.sqrt(n / df)
    return float(estimate + (bound - estimate) * stretch)
