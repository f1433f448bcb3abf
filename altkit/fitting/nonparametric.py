"""The cdf of censored times, with no model: Kaplan-Meier, or Turnbull for intervals."""

import numpy as np

from ..base.arrays import Array

_MOST_ROUNDS, _SETTLED = 5000, 1e-9  # Turnbull's iteration is slow, and this is ample for a plot
_ROUNDING = 1e-12  # a smaller fraction still running is really 0


def empirical_cdf(lower: Array, upper: Array, count: Array) -> tuple[Array, Array]:
    """The times by which the estimate has risen, and its value at each."""
    lower, upper, count = lower[count > 0], upper[count > 0], count[count > 0]
    failed = upper < np.inf
    if not failed.any():
        return np.empty(0), np.empty(0)
    if np.any(lower[failed] < upper[failed]):
        return _turnbull(lower, upper, count)
    from statsmodels.duration.survfunc import SurvfuncRight  # slow to import

    with np.errstate(all="ignore"):
        estimate = SurvfuncRight(lower, failed, freq_weights=count)
    return estimate.surv_times, 1 - np.where(estimate.surv_prob > _ROUNDING, estimate.surv_prob, 0)


def _turnbull(lower: Array, upper: Array, count: Array) -> tuple[Array, Array]:
    """Share each row among the cells that it covers, in proportion to their mass, and repeat."""
    lower = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
    ends = np.unique(upper)
    ends = ends[np.unique(np.searchsorted(ends, lower, side="right"))]  # mass lies before these
    first, stop = (np.searchsorted(ends, side, side="right") for side in (lower, upper))
    cdf = np.linspace(0, 1, len(ends) + 1)
    for _ in range(_MOST_ROUNDS):
        claim = count / count.sum() / (cdf[stop] - cdf[first])
        cover = np.bincount(first, claim, len(cdf)) - np.bincount(stop, claim, len(cdf))
        previous, cdf = cdf, np.append(0, np.cumsum(np.diff(cdf) * cover.cumsum()[:-1]))
        if np.abs(cdf - previous).max() < _SETTLED:
            break
    return ends[ends < np.inf], np.minimum(cdf[1:] / cdf[-1], 1)[ends < np.inf]
