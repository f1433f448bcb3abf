"""The cdf of censored times, with no model: Kaplan-Meier, or Turnbull for intervals."""

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError

_MOST_ROUNDS, _SETTLED = 5000, 1e-9  # Turnbull's iteration is slow, and this is ample for a plot
_ROUNDING = 1e-12  # a smaller fraction still running is really 0


def empirical_cdf(
    lower: Array, upper: Array, count: Array, entry: Array | None = None
) -> tuple[Array, Array]:
    """The times by which the estimate has risen, and its value at each.

    With `entry`, each row was seen only because it survived to that time, and the estimate is
    conditional on survival to the earliest entry. A unit is at risk at t if entry < t <= its time.
    An entry of -inf or 0 means from the start, even among negative values. If all the units at risk
    fail before the next one enters, the estimate reaches 1 there and later units cannot change it.
    """
    if entry is None:
        entry = np.zeros(len(lower))
    entry = np.where(entry == 0, -np.inf, entry)
    if not np.all(entry <= lower):
        raise AltError("A unit's entry must be a number no later than its time, or its interval.")
    last_seen = np.where(upper < np.inf, upper, lower)
    ever_at_risk = (count > 0) & (entry < last_seen)
    lower, upper, count, entry = (each[ever_at_risk] for each in (lower, upper, count, entry))
    failed = upper < np.inf
    if not failed.any():
        return np.empty(0), np.empty(0)
    if np.any(lower[failed] < upper[failed]):
        times, survival = _turnbull(lower, upper, count, entry)
    else:
        from statsmodels.duration.survfunc import SurvfuncRight  # slow to import

        with np.errstate(all="ignore"):
            estimate = SurvfuncRight(lower, failed, entry=entry, freq_weights=count)
        times, survival = estimate.surv_times, estimate.surv_prob
    return times, 1 - np.where(survival > _ROUNDING, survival, 0)


def _turnbull(lower: Array, upper: Array, count: Array, entry: Array) -> tuple[Array, Array]:
    """The end of each cell, and the fraction that survives it.

    Share each failure among the cells that it covers, in proportion to their mass. Take the
    Kaplan-Meier estimate of those shares as the new masses, and repeat.
    """
    lower = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
    failed = upper < np.inf
    ends = _cell_ends(lower, upper, entry)
    # A row is at risk from the cell `entered`. It survives the cells before `first`, and if it
    # fails it does so before the cell `stop`.
    entered, first, stop = (np.searchsorted(ends, t, side="right") for t in (entry, lower, upper))

    # The estimate reaches 1 in the first cell that no unit is known to survive.
    survivors = _total_over(entered, first, np.ones(len(count)), len(ends))
    if np.any(survivors == 0):
        ends = ends[: np.argmax(survivors == 0) + 1]
    cells = len(ends)
    failed = failed & (first < cells)
    entered, first, stop = (np.minimum(each, cells) for each in (entered, first, stop))

    # A unit that fails stays in this total, and its shares are taken out in each round.
    present = _total_over(entered, np.where(failed, cells, first), count, cells)
    first, stop, count = first[failed], stop[failed], count[failed]
    survival = np.linspace(1, 0.5, cells + 1)  # any start will do that gives each cell some mass
    for _ in range(_MOST_ROUNDS):
        claim = count / (survival[first] - survival[stop])
        failures = -np.diff(survival) * _total_over(first, stop, claim, cells)
        at_risk = present - (failures.cumsum() - failures)
        hazard = np.clip(failures / at_risk, 0, 1)
        if survivors[cells - 1] == 0:
            hazard[-1] = 1
        previous, survival = survival, np.append(1, np.cumprod(1 - hazard))
        if np.abs(survival - previous).max() < _SETTLED:
            break
    return ends, survival[1:]


def _cell_ends(lower: Array, upper: Array, entry: Array) -> Array:
    """The right ends of the cells, which are the only intervals where the estimate can rise.

    A cell runs from a lower bound to the next upper bound or entry, within some failure's interval.
    """
    ends = np.unique(np.concatenate([upper, entry]))
    ends = ends[np.unique(np.searchsorted(ends, lower, side="right"))]
    failed = upper < np.inf
    first, stop = (np.searchsorted(ends, t[failed], side="right") for t in (lower, upper))
    return ends[_total_over(first, stop, np.ones(len(first)), len(ends)) > 0]


def _total_over(start: Array, stop: Array, weight: Array, cells: int) -> Array:
    """For each cell, the total weight of the rows with start <= cell < stop."""
    change = np.bincount(start, weight, cells + 1) - np.bincount(stop, weight, cells + 1)
    return change.cumsum()[:cells]
