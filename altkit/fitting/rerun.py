"""The data to expect if a test were run again, with its plan read from the rows that it gave.

A survivor shows when its test was stopped. A unit that failed would have run as long as the last
survivor under its stress, or else to the end of the whole test. A test with no survivor is taken to
have had no stop to speak of. If no failure has an exact time, units were seen only at the
inspections that the rows show. Units enter at the ages at which they did.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from ..base.arrays import Array
from ..models.conditions import Condition
from ..models.law import Law
from .rows import Rows

_MOST_GROUPS = 40  # of more pairs of a stress and a stop, an even sample stands for them all
_MOST_LOOKS = 60  # with more inspections, the test was as good as watched all the time
_MOST_CHANGES = 20  # of stress, to look at as well. More are each too slight to matter.
_NO_STOP = 10  # with no survivor, the test could have run this many times as long

# A constant watch is taken as looks at these parts of the failures, finest in the two tails.
_PARTS = special.expit(np.linspace(-9, 9, 37))


class Rerun(NamedTuple):
    """Expected rows. Each is under the stresses of one of the observed `rows`."""

    rows: Array
    lower: Array
    upper: Array
    units: Array


@np.errstate(all="ignore")
def rerun(spec: Law, params: Array, rows: Rows, condition_of: Callable[[int], Condition]) -> Rerun:
    """Under one row of `params`: the units that fail between each two looks, and those left."""
    inspections, parts = _inspections(rows), []
    for row, stop, units in _groups(rows):
        condition = condition_of(row)
        stop, entry = min(stop, condition.end), 0.0 if rows.entry is None else rows.entry[0, row]
        looks = _watch(spec, params, condition, entry, stop) if inspections is None else inspections
        looks = np.concatenate([[entry], looks[(looks > entry) & (looks < stop)], [stop]])
        log_running = spec.distribution.logsf(spec.z(params, condition, looks[None])[0])
        failed = -np.expm1(log_running - log_running[0])
        chances = np.diff([*failed, 1]).clip(0)
        lower, upper = looks, np.append(looks[1:], np.inf)
        parts.append((np.full(len(lower), row), lower, upper, units * chances))
    return Rerun(*map(np.concatenate, zip(*parts, strict=True)))


def _groups(rows: Rows) -> list[tuple[int, float, float]]:
    """For each mix of a stress, an entry and a stop: a row that has it, the stop, and its units."""
    times = np.where(rows.upper[0] == np.inf, rows.lower[0], rows.upper[0])
    entries = np.zeros(len(times)) if rows.entry is None else rows.entry[0]
    used = np.flatnonzero((rows.count[0] > 0) & (times > entries))
    time, code, running = times[used], rows.stresses.codes[used], rows.upper[0, used] == np.inf

    end = time.max() * (1 if running.any() else _NO_STOP)
    last_survivor = np.zeros(code.max() + 1)
    np.maximum.at(last_survivor, code[running], time[running])
    outlived = last_survivor[code] >= time
    stop = np.where(running, time, np.where(outlived, last_survivor[code], end))

    mixes = np.column_stack([code, entries[used], stop])
    _, first, group = np.unique(mixes, axis=0, return_index=True, return_inverse=True)
    units = np.bincount(group.ravel(), rows.count[0, used])
    if len(units) > _MOST_GROUPS:
        share = units.sum() / _MOST_GROUPS
        first = first[units.cumsum().searchsorted(share * (np.arange(_MOST_GROUPS) + 0.5))]
        units = np.full(_MOST_GROUPS, share)
    return list(zip(used[first], stop[first], units, strict=True))


def _inspections(rows: Rows) -> Array | None:
    """The times at which units were looked at, or None for a constant watch."""
    used = rows.count[0] > 0
    lower, upper = rows.lower[0, used], rows.upper[0, used]
    if np.any(lower == upper):
        return None
    looks = np.unique([lower, upper])
    return looks if len(looks) <= _MOST_LOOKS else None


def _watch(spec: Law, params: Array, condition: Condition, entry: float, stop: float) -> Array:
    """Looks so close together that they tell nearly as much as the exact times."""
    distribution = spec.distribution
    at_entry, at_stop = distribution.logsf(spec.z(params, condition, np.array([[entry, stop]])))[0]
    failed = -np.expm1(at_stop - at_entry)
    z = distribution.inverse_logsf(at_entry + np.log1p(-_PARTS * failed))
    times = spec.time(params, condition, z[None])[0]
    changes = np.empty(0) if condition.periods else condition.knots(stop)
    return np.unique(np.append(times, changes if len(changes) <= _MOST_CHANGES else []))
